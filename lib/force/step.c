#include "force/step.h"

#include "loop/segments.h"

/* The polygon is shaken by this before its force is found, and again if the movers then disagree by more than
 * AGREEMENT of P. A larger angle is an error in the force, and a smaller one loses digits where segments are
 * parallel. */
static const double SHAKE = 1e-7;
static const double AGREEMENT = 1e-5;
enum { MOST_SHAKES = 5 };

/* A step is made this share of what its error allows, and changes by these factors at most. */
static const double SAFETY = 0.85;
static const double MOST_GROWTH = 2;
static const double MOST_SHRINKING = 0.2;
static const double SHORTEST_STEP = 1e-7;

/* A segment that drains away is held at this length, at which it has no effect. */
static const double SHORTEST_SEGMENT = 1e-13;

static double disagreement_of(const lb_loop *polygon, const lb_force *force, double *power) {
    lb_four_vector sum[2] = {{0}, {0}};
    for (int side = 0; side < 2; side++)
        for (size_t i = 0; i < polygon->mover[side].count; i++) {
            sum[side].t += force->on[side][i].plain.t;
            sum[side].x = lb_add(sum[side].x, force->on[side][i].plain.x);
        }

    *power = -(sum[0].t + sum[1].t);
    return hypot(sum[0].t - sum[1].t, lb_distance(sum[0].x, sum[1].x));
}

int lb_force_on_polygon(const lb_loop *polygon, const lb_force_settings *settings, bool with_moments,
                        lb_force *force, double *power, lb_report *report) {
    for (uint64_t attempt = 0; attempt < MOST_SHAKES; attempt++) {
        LB_SCOPED(lb_loop_free) lb_loop shaken = {0};
        if (!lb_loop_copy(&shaken, polygon))
            return LB_NO_MEMORY(report);
        LB_TRY(lb_polygon_shake(&shaken, ldexp(SHAKE, 2 * (int)attempt), attempt, report));

        LB_TRY(lb_force_of_parts(&shaken, settings, 0, lb_force_parts(&shaken), with_moments, force, report));
        const double disagreement = disagreement_of(&shaken, force, power);
        if (disagreement < AGREEMENT * *power)
            return LB_OK;
    }
    return LB_FAIL(
        report,
        "the force is lost in rounding: the loop is collapsing, or part of it moves at the speed of light");
}

static lb_four_vector plus_multiple(lb_four_vector a, double factor, lb_four_vector b) {
    return (lb_four_vector){a.t + factor * b.t, lb_step(a.x, factor, b.x)};
}

static void set_bending(lb_mesh *mesh, const lb_loop *polygon, const lb_force *force, double power) {
    for (int side = 0; side < 2; side++)
        for (size_t i = 0; i < mesh->mover[side].count; i++) {
            const lb_segment *s = &polygon->mover[side].segment[i];
            const lb_segment_force *on = &force->on[side][i];
            const lb_four_vector about_middle = plus_multiple(on->moment, -s->length / 2, on->plain);

            /* Only the part across the segment turns it. */
            const double rate = 2 / (power * s->length);
            lb_mesh_segment *to = &mesh->mover[side].item[i];
            to->turning = lb_scale(rate, lb_step(on->plain.x, -on->plain.t, s->tangent));
            to->bending =
                lb_scale(12 * rate / s->length, lb_step(about_middle.x, -about_middle.t, s->tangent));
        }
}

int lb_mesh_feel_force(lb_mesh *mesh, const lb_force_settings *settings, double *power, lb_report *report) {
    LB_SCOPED(lb_loop_free) lb_loop polygon = {0};
    LB_SCOPED(lb_force_free) lb_force force = {0};
    LB_TRY(lb_mesh_to_loop(mesh, &polygon, report));
    LB_TRY(lb_force_on_polygon(&polygon, settings, true, &force, power, report));
    set_bending(mesh, &polygon, &force, *power);
    return LB_OK;
}

/* Kutta's rule of third order. Each vector has the minus mover's segments, and then the plus mover's. */
enum { STAGES = 3 };
typedef struct {
    lb_mesh *mesh;
    const lb_force_settings *settings;
    size_t count;

    lb_four_vector *start, *rate[STAGES];
    double power[STAGES];

    /* The last state that was made a loop, at rest, and its velocity before that. */
    lb_loop polygon;
    lb_vec velocity;
} stepper;

static void stepper_free(stepper *s) {
    free(s->start);
    lb_loop_free(&s->polygon);
}

/* Makes a loop of the start plus these multiples of the rates. Its segments are made null, and each mover is
 * closed by one boost. Both are changes of second order in the step. */
static int make_loop(stepper *s, const double weight[STAGES], lb_report *report) {
    s->velocity = (lb_vec){0, 0, 0};
    size_t n = 0;
    for (lb_mover *mover = s->polygon.mover; mover < s->polygon.mover + 2; mover++) {
        for (size_t i = 0; i < mover->count; i++, n++) {
            lb_four_vector vector = s->start[n];
            for (int stage = 0; stage < STAGES; stage++)
                vector = plus_multiple(vector, weight[stage], s->rate[stage][n]);

            const double size = lb_norm(vector.x);
            mover->segment[i].tangent = size > 0 ? vector.x : s->start[n].x;
            mover->segment[i].length = lb_max(lb_max((vector.t + size) / 2, size / 4), SHORTEST_SEGMENT);
        }

        lb_segments_normalise(mover);
        s->velocity = lb_step(s->velocity, 0.5, lb_segments_drift(mover));
        lb_segments_close(mover);
    }
    return lb_loop_measure(&s->polygon, report);
}

/* With the length held at 1, a segment's null vector s changes by 2 D / P + s in a unit of x. */
static int find_rates(stepper *s, int stage, const double weight[STAGES], lb_report *report) {
    LB_TRY(make_loop(s, weight, report));
    LB_SCOPED(lb_force_free) lb_force force = {0};
    const bool last = stage == STAGES - 1;
    LB_TRY(lb_force_on_polygon(&s->polygon, s->settings, last, &force, &s->power[stage], report));
    if (last)
        set_bending(s->mesh, &s->polygon, &force, s->power[stage]);

    lb_four_vector *rate = s->rate[stage];
    for (int side = 0; side < 2; side++)
        for (size_t i = 0; i < s->polygon.mover[side].count; i++) {
            const lb_segment *segment = &s->polygon.mover[side].segment[i];
            const lb_four_vector own = {segment->length, lb_scale(segment->length, segment->tangent)};
            *rate++ =
                lb_boosted(plus_multiple(own, 2 / s->power[stage], force.on[side][i].plain), s->velocity);
        }
    return LB_OK;
}

/* The step's distance from the midpoint rule's, which is an order lower, as the root mean square over the
 * string. */
static double error_of_step(const stepper *s, double size) {
    double sum = 0;
    for (size_t n = 0; n < s->count; n++) {
        const lb_four_vector curvature =
            plus_multiple(plus_multiple(s->rate[0][n], -2, s->rate[1][n]), 1, s->rate[2][n]);
        sum += (lb_square(curvature.t) + lb_dot(curvature.x, curvature.x)) / s->start[n].t;
    }
    return size / 6 * sqrt(sum / 4);
}

static int start_step(stepper *s, lb_report *report) {
    LB_TRY(lb_mesh_to_loop(s->mesh, &s->polygon, report));
    s->count = s->mesh->mover[LB_MINUS].count + s->mesh->mover[LB_PLUS].count;
    s->start = calloc((1 + STAGES) * s->count, sizeof *s->start);
    if (!s->start)
        return LB_NO_MEMORY(report);

    lb_four_vector *next = s->start;
    for (const lb_mover *mover = s->polygon.mover; mover < s->polygon.mover + 2; mover++)
        for (const lb_segment *segment = mover->segment; segment < mover->segment + mover->count; segment++)
            *next++ = (lb_four_vector){segment->length, lb_scale(segment->length, segment->tangent)};
    for (size_t stage = 0; stage < STAGES; stage++)
        s->rate[stage] = s->start + (1 + stage) * s->count;
    return find_rates(s, 0, (double[STAGES]){0}, report);
}

int lb_mesh_step(lb_mesh *mesh, const lb_force_settings *settings, double tolerance, double size,
                 lb_evolution_step *step, lb_report *report) {
    LB_SCOPED(stepper_free) stepper s = {mesh, settings};
    LB_TRY(start_step(&s, report));

    for (;; size = step->next_size) {
        LB_TRY(find_rates(&s, 1, (double[STAGES]){size / 2}, report));
        LB_TRY(find_rates(&s, 2, (double[STAGES]){-size, 2 * size}, report));

        const double excess = error_of_step(&s, size) / tolerance;
        step->next_size = size * lb_clamp(SAFETY / cbrt(excess + DBL_MIN), MOST_SHRINKING, MOST_GROWTH);
        if (excess <= 1)
            break;
        if (!(step->next_size >= SHORTEST_STEP))
            return LB_FAIL(report, "a step of %g in ln l still misses the tolerance; give a looser --tol",
                           size);
    }

    const double weight[STAGES] = {size / 6, 2 * size / 3, size / 6};
    LB_TRY(make_loop(&s, weight, report));
    *step = (lb_evolution_step){size, step->next_size, .velocity = s.velocity};
    for (int stage = 0; stage < STAGES; stage++) {
        step->oscillations += 2 * weight[stage] / s.power[stage];
        step->age += weight[stage] * exp(-size * stage / 2) / s.power[stage];
    }

    for (lb_mesh_mover *mover = mesh->mover; mover < mesh->mover + 2; mover++)
        for (lb_mesh_segment *segment = mover->item; segment < mover->item + mover->count; segment++)
            segment->bend = lb_step(segment->bend, size, segment->bending);
    lb_mesh_follow(mesh, &s.polygon);
    return LB_OK;
}
