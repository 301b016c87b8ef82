#include "evolve/trajectory.h"

#include "base/limits.h"
#include "evolve/cuts.h"
#include "evolve/plan.h"

/* The first step, in x, and that after a cut. The force changes quickly while new kinks begin to round off.
 */
static const double FIRST_STEP = 0.01;
static const double STEP_AFTER_A_CUT = 0.02;

/* The long segments of a polygon that is kept as it is feel a rougher force. Its steps take this share of the
 * tolerance, which holds the loops of tests/reference/evolution.tsv to the tolerance itself. */
static const double KEPT_TIGHTENING = 0.1;

/* The mesh is mended after each step, so no step is longer than this. */
static const double LONGEST_STEP = 0.08;

/* A new mesh is built in rounds, each of which looks at the force anew and adds at most this factor. */
static const double GROWTH_IN_A_ROUND = 1.6;

enum { MOST_CUTS_AT_ONCE = 100000 };

/* A loop may shed hundreds of slivers. After its first few cuts, only one that takes this share of the length
 * gets a notice. */
enum { CUTS_ALWAYS_NOTICED = 5 };
static const double NOTICEABLE_CUT = 0.02;

/* No loop is known to radiate less than Allen, Casper and Ottewill's 39.0, so none lives longer than
 * l / (G mu) over this. */
static const double LEAST_POWER = 38;

/* An age is taken as past the loop's life once it has lost this share. */
static const double END_OF_LIFE = 0.999;

void lb_trajectory_free(lb_trajectory *t) {
    lb_mesh_free(&t->stepper[LB_OWN_MESH].mesh);
    lb_mesh_free(&t->stepper[LB_COMPANION].mesh);
}

int lb_stages_check(const double *lost, size_t count, lb_report *report) {
    for (size_t i = 0; i < count; i++) {
        if (!(lost[i] >= 0 && lost[i] < 1))
            return LB_REFUSE(report, "%g is no share of the loop's length: it must lie in [0, 1)", lost[i]);
        if (i > 0 && lost[i] <= lost[i - 1])
            return LB_REFUSE(report,
                             "the list is out of order: %g follows %g, and each must be larger than the last",
                             lost[i], lost[i - 1]);
    }
    return LB_OK;
}

static void count_segments(const lb_mesh *mesh, size_t count[2]) {
    count[LB_MINUS] = mesh->mover[LB_MINUS].count;
    count[LB_PLUS] = mesh->mover[LB_PLUS].count;
}

static void announce_cut(const lb_trajectory *t, double share, lb_report *report) {
    if (t->cuts < CUTS_ALWAYS_NOTICED || share >= NOTICEABLE_CUT)
        lb_notice(report, "at lost = %.4g the loop crosses itself, and a cut takes %.3g%% of its length",
                  -expm1(-t->x), 100 * share);
    if (t->cuts == CUTS_ALWAYS_NOTICED)
        lb_notice(report, "further cuts of under %g%% get no notice; the history's column `cuts` counts all",
                  100 * NOTICEABLE_CUT);
}

/* Cuts the polygon until it no longer crosses itself, and keeps the larger piece each time. */
static int reconnect(lb_trajectory *t, lb_loop *polygon, lb_report *report) {
    for (int cuts = 0; cuts < MOST_CUTS_AT_ONCE; cuts++) {
        LB_SCOPED(lb_daughter_free) lb_daughter larger = {0};
        LB_TRY(lb_cut_polygon(polygon, &larger, report));
        if (larger.energy_fraction == 1)
            return LB_OK;

        const double kept = larger.energy_fraction * sqrt(1 - lb_dot(larger.velocity, larger.velocity));
        announce_cut(t, 1 - kept, report);
        t->length *= kept;
        t->cuts++;
        t->frame = lb_frame_recoiled(&t->frame, larger.velocity);

        for (int side = 0; side < 2; side++)
            lb_mover_replace(&polygon->mover[side], &larger.loop.mover[side]);
    }
    return LB_FAIL(report, "the loop is still cutting itself after %d cuts; fragment it first",
                   MOST_CUTS_AT_ONCE);
}

/* Adapts a mesh whose rates were `before`, finds its force, and books the change. */
static int remesh(lb_trajectory *t, int which, const lb_mesh_goal *goal, lb_rates before,
                  const lb_evolver *evolver, lb_report *report) {
    lb_stepper *stepper = &t->stepper[which];
    if (which == LB_COMPANION || !t->options.keep_segments)
        LB_TRY(lb_mesh_adapt(&stepper->mesh, goal, report));
    LB_TRY(lb_stepper_feel_force(stepper, &evolver->force, report));

    if (which == LB_OWN_MESH)
        lb_errors_add_remeshing(&t->errors, &before, &stepper->at_start);
    return LB_OK;
}

/* Brings a new mesh, which has felt its force, within the goal's bounds. It gives up no segment but those
 * that it must. */
static int build_mesh(lb_trajectory *t, int which, lb_mesh_goal goal, const lb_evolver *evolver,
                      lb_report *report) {
    const lb_stepper *stepper = &t->stepper[which];
    for (;;) {
        lb_mesh_goal round = {0};
        bool done = true;
        for (int side = 0; side < 2; side++) {
            const size_t count = stepper->mesh.mover[side].count;
            const size_t grown = lb_fewer((size_t)ceil(GROWTH_IN_A_ROUND * (double)count), goal.fewest[side]);
            round.fewest[side] = count < goal.fewest[side] ? grown : lb_fewer(count, goal.most[side]);
            round.most[side] = round.fewest[side];
            done = done && round.fewest[side] == count;
        }
        if (done)
            return LB_OK;
        LB_TRY(remesh(t, which, &round, stepper->at_start, evolver, report));
    }
}

static lb_mesh_goal goal_of(const lb_trajectory *t, int which) {
    if (which == LB_OWN_MESH)
        return lb_own_goal(&t->options, t->first_count, t->x);
    return lb_companion_goal(&t->options, &t->stepper[LB_OWN_MESH].mesh, t->x);
}

/* Both meshes start from the polygon that the loop is, at birth or after a cut. */
static int make_meshes(lb_trajectory *t, const lb_evolver *evolver, lb_report *report) {
    lb_stepper *own = &t->stepper[LB_OWN_MESH];
    lb_stepper *companion = &t->stepper[LB_COMPANION];
    count_segments(&own->mesh, t->first_count);
    LB_TRY(lb_stepper_feel_force(own, &evolver->force, report));
    lb_errors_begin(&t->errors, t->x, own->at_start.power);

    lb_mesh_free(&companion->mesh);
    *companion = (lb_stepper){.at_start = own->at_start, .inverse_power = {own->inverse_power[0]}};
    if (!lb_mesh_copy(&companion->mesh, &own->mesh))
        return LB_NO_MEMORY(report);

    if (!t->options.keep_segments)
        LB_TRY(build_mesh(t, LB_OWN_MESH, goal_of(t, LB_OWN_MESH), evolver, report));
    return t->with_errors ? build_mesh(t, LB_COMPANION, goal_of(t, LB_COMPANION), evolver, report) : LB_OK;
}

/* Moves the clocks and the frames to the end of the step's reach, and gives the loop there. */
static int move_to_reach(lb_trajectory *t, lb_loop *polygon, lb_report *report) {
    const lb_stepper *own = &t->stepper[LB_OWN_MESH];
    lb_vec velocity;
    LB_TRY(lb_stepper_loop_at(own, t->reach, polygon, &velocity, report));

    t->oscillations += lb_stepper_oscillations(own, t->reach);
    t->age += t->length * lb_stepper_age(own, t->reach);
    t->length *= exp(-t->reach);
    t->x += t->reach;
    t->frame = lb_frame_recoiled(&t->frame, velocity);
    t->rocket_frame = lb_frame_recoiled(&t->rocket_frame, velocity);
    return LB_OK;
}

static int start_from_polygon(lb_trajectory *t, const lb_loop *polygon, lb_report *report) {
    lb_stepper *own = &t->stepper[LB_OWN_MESH];
    lb_mesh_free(&own->mesh);
    *own = (lb_stepper){0};
    return lb_mesh_of_loop(&own->mesh, polygon) ? LB_OK : LB_NO_MEMORY(report);
}

/* Leaves the step in hand behind, and makes both meshes ready for the next. */
static int leave_step(lb_trajectory *t, const lb_evolver *evolver, lb_report *report) {
    if (t->reach == 0)
        return make_meshes(t, evolver, report);

    LB_SCOPED(lb_loop_free) lb_loop polygon = {0};
    LB_TRY(move_to_reach(t, &polygon, report));
    if (t->ends_in_a_cut) {
        t->next_size = lb_min(t->next_size, STEP_AFTER_A_CUT);
        LB_TRY(reconnect(t, &polygon, report));
        LB_TRY(start_from_polygon(t, &polygon, report));
        return make_meshes(t, evolver, report);
    }

    for (int which = 0; which < (t->with_errors ? 2 : 1); which++) {
        LB_TRY(lb_stepper_finish(&t->stepper[which], report));
        const lb_mesh_goal goal = goal_of(t, which);
        LB_TRY(remesh(t, which, &goal, t->stepper[which].at_end, evolver, report));
    }
    return LB_OK;
}

/* The companion takes the same step whatever its error, which then shows in its distance from the loop. */
static int measure_errors(lb_trajectory *t, const lb_evolver *evolver, lb_report *report) {
    const double size = t->stepper[LB_OWN_MESH].size;
    LB_TRY(lb_stepper_step(&t->stepper[LB_COMPANION], &evolver->force, INFINITY, &(double){size}, report));

    double segments[2];
    lb_rates rates[2];
    for (int which = 0; which < 2; which++) {
        const lb_mesh_mover *mover = t->stepper[which].mesh.mover;
        segments[which] = (double)(mover[LB_MINUS].count + mover[LB_PLUS].count) / 2;
        rates[which] = t->stepper[which].at_end;
    }
    lb_errors_shares(&t->errors, t->options.tolerance, t->share_at_start);
    lb_errors_advance(&t->errors, t->x + size, segments, rates);
    return LB_OK;
}

static int take_step(lb_trajectory *t, const lb_evolver *evolver, lb_report *report) {
    LB_TRY(leave_step(t, evolver, report));

    lb_stepper *own = &t->stepper[LB_OWN_MESH];
    const double tolerance = t->options.tolerance * (t->options.keep_segments ? KEPT_TIGHTENING : 1);
    LB_TRY(lb_stepper_step(own, &evolver->force, tolerance, &t->next_size, report));
    t->next_size = lb_min(t->next_size, LONGEST_STEP);
    if (t->with_errors)
        LB_TRY(measure_errors(t, evolver, report));

    double first_cut = INFINITY;
    if (!t->options.no_reconnect)
        LB_TRY(lb_first_cut_in_step(own, evolver->force.threads, &first_cut, report));
    t->ends_in_a_cut = isfinite(first_cut);
    t->reach = lb_min(first_cut, own->size);

    return evolver->after_step ? evolver->after_step(evolver->context, t, report) : LB_OK;
}

/* Books the distance from the rates of the loop that was given to those of the polygon that stands for it. */
static int measure_stand_in(lb_trajectory *t, const lb_loop *given, const lb_loop *polygon,
                            const lb_evolver *evolver, lb_report *report) {
    if (!t->with_errors)
        return LB_OK;

    lb_rates rates[2];
    const lb_loop *loops[2] = {given, polygon};
    for (int i = 0; i < 2; i++) {
        LB_SCOPED(lb_loop_free) lb_loop copy = {0};
        if (!lb_loop_copy(&copy, loops[i]))
            return LB_NO_MEMORY(report);
        LB_TRY(lb_loop_move(&copy, lb_scale(-1, lb_loop_centre(&copy)), report));
        LB_TRY(evolver->find_total(&copy, evolver->force.threads, &rates[i], report));
    }

    lb_errors_add_stand_in(&t->errors, &rates[0], &rates[1]);
    return LB_OK;
}

/* A loop with more segments than --segments allows loses its finest structure at once. */
static int thin(lb_trajectory *t, const lb_loop *polygon, const lb_evolver *evolver, lb_report *report) {
    lb_mesh *mesh = &t->stepper[LB_OWN_MESH].mesh;
    size_t count[2];
    lb_mesh_goal goal = {0};
    count_segments(mesh, count);
    for (int side = 0; side < 2; side++) {
        goal.fewest[side] = lb_fewer(count[side], (size_t)t->options.segments);
        goal.most[side] = goal.fewest[side];
    }
    if (goal.most[LB_MINUS] == count[LB_MINUS] && goal.most[LB_PLUS] == count[LB_PLUS])
        return LB_OK;

    lb_notice(report,
              "warning: the loop's %zu and %zu segments are merged to %zu and %zu, which loses its finest "
              "structure",
              count[LB_MINUS], count[LB_PLUS], goal.most[LB_MINUS], goal.most[LB_PLUS]);
    LB_SCOPED(lb_loop_free) lb_loop thinned = {0};
    LB_TRY(lb_mesh_adapt(mesh, &goal, report));
    LB_TRY(lb_mesh_to_loop(mesh, &thinned, report));
    return measure_stand_in(t, polygon, &thinned, evolver, report);
}

static void count_planned_segments(const lb_trajectory *t, size_t count[2]) {
    count_segments(&t->stepper[LB_OWN_MESH].mesh, count);
    for (int side = 0; side < 2 && t->options.segments && !t->options.keep_segments; side++)
        count[side] = (size_t)t->options.segments;
}

double lb_trajectory_seconds_left(const lb_trajectory *t, double last_x) {
    size_t count[2];
    count_planned_segments(t, count);
    return lb_evolution_seconds(&t->options, count, t->x + t->reach, last_x);
}

int lb_trajectory_start(lb_trajectory *t, const lb_loop *loop, const lb_evolve_options *options,
                        bool with_errors, double last_x, const lb_evolver *evolver, lb_report *report) {
    for (const lb_mover *mover = loop->mover; mover < loop->mover + 2; mover++)
        if (!lb_mover_is_smooth(mover) && mover->count > LB_MOST_THINNED_SEGMENTS)
            return LB_REFUSE(report,
                             "a mover has %zu segments, over the limit of %d that --segments can thin",
                             mover->count, LB_MOST_THINNED_SEGMENTS);

    *t = (lb_trajectory){.options = *options,
                         .with_errors = with_errors,
                         .next_size = FIRST_STEP,
                         .length = 1,
                         .frame = lb_first_frame(),
                         .rocket_frame = lb_first_frame()};
    LB_SCOPED(lb_loop_free) lb_loop polygon = {0};
    LB_TRY(lb_first_polygon(loop, options, &polygon, report));
    if (!lb_loop_is_polygon(loop))
        LB_TRY(measure_stand_in(t, loop, &polygon, evolver, report));
    if (!options->no_reconnect)
        LB_TRY(reconnect(t, &polygon, report));
    LB_TRY(start_from_polygon(t, &polygon, report));

    size_t count[2];
    count_planned_segments(t, count);
    LB_TRY(lb_evolution_check_cost(count, lb_trajectory_seconds_left(t, last_x) + lb_force_seconds(count),
                                   report));
    return options->segments && !options->keep_segments ? thin(t, &polygon, evolver, report) : LB_OK;
}

int lb_trajectory_reach_lost(lb_trajectory *t, double lost, const lb_evolver *evolver, lb_report *report) {
    while (t->x + t->reach < -log1p(-lost))
        LB_TRY(take_step(t, evolver, report));
    return LB_OK;
}

double lb_trajectory_age_at(const lb_trajectory *t, double distance) {
    return t->age + t->length * lb_stepper_age(&t->stepper[LB_OWN_MESH], distance);
}

typedef struct {
    const lb_trajectory *trajectory;
    double age;
} age_search;

static bool is_old_enough(void *context, double distance) {
    const age_search *search = context;
    return lb_trajectory_age_at(search->trajectory, distance) >= search->age;
}

int lb_trajectory_reach_age(lb_trajectory *t, double age, const lb_evolver *evolver, double *lost,
                            lb_report *report) {
    while (lb_trajectory_age_at(t, t->reach) < age) {
        const double latest_end = t->age + t->length / LEAST_POWER;
        if (age > latest_end || -expm1(-t->x) > END_OF_LIFE)
            return LB_REFUSE(
                report,
                "the age is past the loop's life: it is %.4g l / (G mu), and the loop is gone by %.4g", age,
                latest_end);
        LB_TRY(take_step(t, evolver, report));
    }

    const double distance = age > 0 ? lb_bisect(is_old_enough, &(age_search){t, age}, 0, t->reach, 0) : 0;
    *lost = -expm1(-(t->x + distance));
    return LB_OK;
}
