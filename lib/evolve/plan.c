#include "evolve/plan.h"

#include "base/limits.h"
#include "base/threads.h"
#include "force/totals.h"

/* The default mesh has at least this many segments in a mover. The cost goes as their cube, and the error
 * about as their inverse: this leaves about 1% on network loops, and seldom over 3%. */
enum { FEWEST_DEFAULT_SEGMENTS = 72 };

/* The default mesh may grow to this many times the loop's own segments, while its kinks round off. */
static const double MOST_FOR_A_KINK = 1.1;

/* The default mesh keeps a segment that is worth this share of P, over their number. On a loop of 190
 * segments, 0.05 takes three times as long for the same P, and 0.4 merges so early that P falls by 15%. */
static const double LEAST_WORTH = 0.15;

/* A young mesh looks only this many times its age ahead. It thus gives up no kink of the loop's own for a
 * bend that has yet to grow. */
static const double HORIZON_IN_AGES = 4;

/* The companion has this share of the segments. That of a polygon that is kept as it is has the inverse. */
static const double COMPANION_SHARE = 0.5;

/* A smooth mover gets this many chords, and more for each harmonic up to the last number. vv is then 2% too
 * bright. */
enum { FEWEST_CHORDS = 96, CHORDS_FOR_A_HARMONIC = 8, MOST_CHORDS = 256 };

/* The steps' default tolerance, which is well below the mesh's error. The time goes as its inverse cube root.
 * A polygon that is kept as it is has no other error in its own equations, and takes the second. */
static const double STEP_TOLERANCE = 1e-3;
static const double KEPT_STEP_TOLERANCE = 1e-4;

/* At the default tolerance, the first short steps take FORCES_AT_FIRST forces over about FIRST_STEPS_IN_X,
 * and then each unit of x takes FORCES_IN_A_UNIT. A mesh above the default's least shrinks at about
 * SHRINKING_RATE. They are the means on network loops, with the companion, and only serve forecasts. */
static const double FORCES_AT_FIRST = 8;
static const double FIRST_STEPS_IN_X = 0.03;
static const double FORCES_IN_A_UNIT = 72;
static const double SHRINKING_RATE = 0.5;

int lb_evolve_options_settle(const lb_evolve_options *given, lb_evolve_options *options,
                             lb_force_settings *settings, lb_report *report) {
    *options = given ? *given : (lb_evolve_options){0};
    if (options->tolerance == 0)
        options->tolerance = options->keep_segments ? KEPT_STEP_TOLERANCE : STEP_TOLERANCE;
    LB_TRY(lb_tolerance_check(options->tolerance, report));

    if (options->segments != 0 &&
        (options->segments < LB_FEWEST_MESH_SEGMENTS || options->segments > LB_MAX_SEGMENTS))
        return LB_REFUSE(report, "a mesh has from %d to %d segments in each mover", LB_FEWEST_MESH_SEGMENTS,
                         LB_MAX_SEGMENTS);
    if (options->threads < 0 || options->threads > LB_MAX_THREADS)
        return LB_REFUSE(report, "the threads are out of range");

    settings->threads = options->threads ? options->threads : lb_default_threads();
    return lb_simd_choose(&settings->simd, report);
}

int lb_first_polygon(const lb_loop *loop, const lb_evolve_options *options, lb_loop *polygon,
                     lb_report *report) {
    if (!lb_loop_copy(polygon, loop))
        return LB_NO_MEMORY(report);
    if (lb_loop_is_polygon(loop))
        return LB_OK;

    size_t chords = FEWEST_CHORDS;
    for (const lb_mover *mover = loop->mover; mover < loop->mover + 2; mover++)
        if (lb_mover_is_smooth(mover) && !options->keep_segments &&
            CHORDS_FOR_A_HARMONIC * mover->count > chords)
            chords = lb_fewer(CHORDS_FOR_A_HARMONIC * mover->count, MOST_CHORDS);
    if (options->segments)
        chords = (size_t)options->segments;

    lb_notice(report, "each smooth mover is replaced by a polygon of %zu segments", chords);
    return lb_loop_to_polygon(polygon, chords, report);
}

static double horizon_at(double x) {
    return lb_min(HORIZON_IN_AGES * x, LB_MESH_HORIZON);
}

lb_mesh_goal lb_own_goal(const lb_evolve_options *options, const size_t first[2], double x) {
    lb_mesh_goal goal = {.horizon = horizon_at(x)};
    goal.least_worth = LEAST_WORTH * goal.horizon / LB_MESH_HORIZON;

    for (int side = 0; side < 2; side++) {
        goal.fewest[side] = FEWEST_DEFAULT_SEGMENTS;
        goal.most[side] = (size_t)lb_max(FEWEST_DEFAULT_SEGMENTS, MOST_FOR_A_KINK * (double)first[side]);
        if (options->segments) {
            goal.fewest[side] = (size_t)options->segments;
            goal.most[side] = (size_t)options->segments;
        }
    }
    return goal;
}

lb_mesh_goal lb_companion_goal(const lb_evolve_options *options, const lb_mesh *own, double x) {
    const double share = options->keep_segments ? 1 / COMPANION_SHARE : COMPANION_SHARE;
    lb_mesh_goal goal = {.horizon = horizon_at(x)};
    for (int side = 0; side < 2; side++) {
        goal.fewest[side] = (size_t)ceil(share * (double)own->mover[side].count);
        goal.most[side] = goal.fewest[side];
    }
    return goal;
}

double lb_force_seconds(const size_t count[2]) {
    return lb_polygon_seconds((double)count[LB_MINUS], (double)count[LB_PLUS]);
}

double lb_evolution_seconds(const lb_evolve_options *options, const size_t count[2], double x,
                            double last_x) {
    const double span = lb_max(last_x - x, 0);
    const bool shrinks =
        !options->segments && !options->keep_segments && count[LB_MINUS] > FEWEST_DEFAULT_SEGMENTS;
    const double cheapening = 3 * SHRINKING_RATE;
    const double at_this_size = shrinks ? -expm1(-cheapening * span) / cheapening : span;

    const double at_first =
        FORCES_AT_FIRST * (exp(-x / FIRST_STEPS_IN_X) - exp(-(x + span) / FIRST_STEPS_IN_X));
    const double forces =
        (at_first + FORCES_IN_A_UNIT * at_this_size) * cbrt(STEP_TOLERANCE / options->tolerance);
    return forces * lb_force_seconds(count);
}

int lb_evolution_check_cost(const size_t count[2], double seconds, lb_report *report) {
    if (seconds <= LB_LONGEST_EVOLUTION)
        return LB_OK;

    /* A mesh that is held at its size costs about twice as much as one that shrinks. */
    const double affordable =
        cbrt(LB_LONGEST_EVOLUTION / (3 * seconds) * lb_force_seconds(count) / lb_polygon_seconds(1, 1));
    return LB_REFUSE(
        report,
        "with %zu and %zu segments it would take about %.2g seconds of one core, over the limit of "
        "%.0f; give --segments %.0f or fewer for a coarser mesh, whose cost goes as their cube",
        count[LB_MINUS], count[LB_PLUS], seconds, LB_LONGEST_EVOLUTION, floor(affordable));
}
