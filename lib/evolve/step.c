#include "evolve/step.h"

#include "force/shaken.h"
#include "loop/segments.h"

/* The step's error is taken as this share of the corrector's change. That holds P to about the tolerance over
 * a life of a network loop. */
static const double SHARE_OF_CORRECTION = 0.25;

/* A step is made SAFETY of what its error allows, and changes by the next two factors at most. One whose
 * error is over MOST_EXCESS times the tolerance is taken again. */
static const double SAFETY = 0.85;
static const double MOST_GROWTH = 2;
static const double MOST_SHRINKING = 0.2;
static const double MOST_EXCESS = 2;
static const double SHORTEST_STEP = 1e-7;

/* A segment that drains away is held at this length, at which it has no effect. */
static const double SHORTEST_SEGMENT = 1e-13;

static lb_four_vector null_vector(lb_vec tangent, double length) {
    return (lb_four_vector){length, lb_scale(length, tangent)};
}

/* With the length held at 1, a segment's null vector s changes by 2 D / P + s in a unit of x. */
static lb_four_vector rate_of(const lb_segment *s, const lb_segment_force *on, double power) {
    return lb_four_step(null_vector(s->tangent, s->length), 2 / power, on->plain);
}

/* Only the part of the force across the segment turns it. */
static void set_bending(lb_mesh_segment *to, const lb_segment *s, const lb_segment_force *on, double power) {
    const lb_four_vector about_middle = lb_four_step(on->moment, -s->length / 2, on->plain);
    const double rate = 2 / (power * s->length);
    to->turning = lb_scale(rate, lb_step(on->plain.x, -on->plain.t, s->tangent));
    to->bending = lb_scale(12 * rate / s->length, lb_step(about_middle.x, -about_middle.t, s->tangent));
}

int lb_stepper_feel_force(lb_stepper *s, const lb_force_settings *settings, lb_report *report) {
    LB_SCOPED(lb_loop_free) lb_loop polygon = {0};
    LB_SCOPED(lb_force_free) lb_force force = {0};
    LB_TRY(lb_mesh_to_loop(&s->mesh, &polygon, report));
    LB_TRY(lb_force_on_polygon(&polygon, settings, &force, &s->at_start, report));

    const double power = s->at_start.power;
    s->inverse_power[0] = 1 / power;
    for (int side = 0; side < 2; side++)
        for (size_t i = 0; i < s->mesh.mover[side].count; i++) {
            lb_mesh_segment *segment = &s->mesh.mover[side].item[i];
            segment->rate[0] = rate_of(&polygon.mover[side].segment[i], &force.on[side][i], power);
            set_bending(segment, &polygon.mover[side].segment[i], &force.on[side][i], power);
        }
    return LB_OK;
}

static lb_segment segment_at(const lb_mesh_segment *s, double distance) {
    lb_four_vector vector = null_vector(s->tangent, s->length);
    vector = lb_four_step(vector, distance, s->rate[0]);
    vector = lb_four_step(vector, distance * distance / 2, s->rate[1]);
    vector = lb_four_step(vector, distance * distance * distance / 3, s->rate[2]);

    const double size = lb_norm(vector.x);
    return (lb_segment){.tangent = size > 0 ? vector.x : s->tangent,
                        .length = lb_max(lb_max((vector.t + size) / 2, size / 4), SHORTEST_SEGMENT)};
}

/* The segments are made null, and each mover is closed by one boost. Both are changes of the order of the
 * step's error. */
int lb_stepper_loop_at(const lb_stepper *s, double distance, lb_loop *polygon, lb_vec *velocity,
                       lb_report *report) {
    if (velocity)
        *velocity = (lb_vec){0, 0, 0};
    LB_TRY(lb_mesh_to_loop(&s->mesh, polygon, report));
    if (distance == 0)
        return LB_OK;

    for (int side = 0; side < 2; side++) {
        lb_mover *mover = &polygon->mover[side];
        for (size_t i = 0; i < mover->count; i++)
            mover->segment[i] = segment_at(&s->mesh.mover[side].item[i], distance);

        lb_segments_normalise(mover);
        if (velocity)
            *velocity = lb_step(*velocity, 0.5, lb_segments_drift(mover));
        lb_segments_close(mover);
    }
    return lb_loop_measure(polygon, report);
}

/* The predictor is the line through the rates at the starts of the last step and of this one. The corrector
 * adds the parabola that is 0 at both, and makes up the predictor's miss at the end. With no last step the
 * predictor is constant, and the corrector a line. These are the parabola's terms for a miss of 1. */
typedef struct {
    double linear, quadratic;
} correction;

static correction correction_of(const lb_stepper *s, double size) {
    if (s->last_size == 0)
        return (correction){1 / size, 0};

    const double quadratic = 1 / (size * (size + s->last_size));
    return (correction){s->last_size * quadratic, quadratic};
}

/* The force at the predicted end of a step. */
typedef struct {
    lb_loop polygon;
    lb_vec velocity;
    lb_force force;
    lb_rates radiated;
} trial;

static void trial_free(trial *t) {
    lb_loop_free(&t->polygon);
    lb_force_free(&t->force);
}

static lb_four_vector miss_of(const lb_stepper *s, const trial *t, double size, int side, size_t i) {
    const lb_mesh_segment *segment = &s->mesh.mover[side].item[i];
    const lb_four_vector at_rest =
        rate_of(&t->polygon.mover[side].segment[i], &t->force.on[side][i], t->radiated.power);
    const lb_four_vector predicted = lb_four_step(segment->rate[0], size, segment->rate[1]);
    return lb_four_step(lb_boosted(at_rest, t->velocity), -1, predicted);
}

/* The corrector's change of the tangents, as a root mean square over the string. */
static double error_of_step(const lb_stepper *s, const trial *t, double size) {
    double sum = 0;
    for (int side = 0; side < 2; side++)
        for (size_t i = 0; i < s->mesh.mover[side].count; i++) {
            const lb_four_vector miss = miss_of(s, t, size, side, i);
            sum += (lb_square(miss.t) + lb_dot(miss.x, miss.x)) / s->mesh.mover[side].item[i].length;
        }

    const correction c = correction_of(s, size);
    const double integral = size * size * (c.linear / 2 + size * c.quadratic / 3);
    return SHARE_OF_CORRECTION * integral * sqrt(sum / 4);
}

static void correct(lb_stepper *s, const trial *t, double size) {
    const correction c = correction_of(s, size);
    for (int side = 0; side < 2; side++)
        for (size_t i = 0; i < s->mesh.mover[side].count; i++) {
            lb_mesh_segment *segment = &s->mesh.mover[side].item[i];
            const lb_four_vector miss = miss_of(s, t, size, side, i);
            segment->rate[1] = lb_four_step(segment->rate[1], c.linear, miss);
            segment->rate[2] = lb_four_scale(c.quadratic, miss);
            set_bending(segment, &t->polygon.mover[side].segment[i], &t->force.on[side][i],
                        t->radiated.power);
        }

    const double miss = 1 / t->radiated.power - s->inverse_power[0] - size * s->inverse_power[1];
    s->inverse_power[1] += c.linear * miss;
    s->inverse_power[2] = c.quadratic * miss;
    s->at_end = t->radiated;
    s->size = size;
}

int lb_stepper_step(lb_stepper *s, const lb_force_settings *settings, double tolerance, double *size,
                    lb_report *report) {
    for (;;) {
        const double tried = *size;
        LB_SCOPED(trial_free) trial t = {0};
        LB_TRY(lb_stepper_loop_at(s, tried, &t.polygon, &t.velocity, report));
        LB_TRY(lb_force_on_polygon(&t.polygon, settings, &t.force, &t.radiated, report));

        const double excess = error_of_step(s, &t, tried) / tolerance;
        *size = tried * lb_clamp(SAFETY / cbrt(excess + DBL_MIN), MOST_SHRINKING, MOST_GROWTH);
        if (excess <= MOST_EXCESS) {
            correct(s, &t, tried);
            return LB_OK;
        }
        if (!(*size >= SHORTEST_STEP))
            return LB_FAIL(report, "a step of %g in ln l still misses the tolerance; give a looser --tol",
                           tried);
    }
}

static double inverse_power_at(const lb_stepper *s, double distance) {
    return s->inverse_power[0] + distance * (s->inverse_power[1] + distance * s->inverse_power[2]);
}

/* By Simpson's rule, here and for the age. */
double lb_stepper_oscillations(const lb_stepper *s, double distance) {
    const double sum =
        inverse_power_at(s, 0) + 4 * inverse_power_at(s, distance / 2) + inverse_power_at(s, distance);
    return 2 * sum * distance / 6;
}

double lb_stepper_age(const lb_stepper *s, double distance) {
    const double middle = exp(-distance / 2) * inverse_power_at(s, distance / 2);
    const double end = exp(-distance) * inverse_power_at(s, distance);
    return (inverse_power_at(s, 0) + 4 * middle + end) * distance / 6;
}

/* The next predictor's slope is the mean slope over this step. */
int lb_stepper_finish(lb_stepper *s, lb_report *report) {
    LB_SCOPED(lb_loop_free) lb_loop polygon = {0};
    LB_TRY(lb_stepper_loop_at(s, s->size, &polygon, NULL, report));

    for (lb_mesh_mover *mover = s->mesh.mover; mover < s->mesh.mover + 2; mover++)
        for (lb_mesh_segment *segment = mover->item; segment < mover->item + mover->count; segment++) {
            segment->bend = lb_step(segment->bend, s->size, segment->bending);
            segment->rate[1] = lb_four_step(segment->rate[1], s->size, segment->rate[2]);
            segment->rate[2] = (lb_four_vector){0};
        }
    lb_mesh_follow(&s->mesh, &polygon);

    s->inverse_power[1] += s->size * s->inverse_power[2];
    s->inverse_power[2] = 0;
    s->last_size = s->size;
    s->size = 0;
    return LB_OK;
}
