/* A loop's life under its own gravity. docs/backreaction.md gives the equations.
 *
 * The steps depend only on the loop and the options. A stage is read off from within a step, so asking for
 * one changes nothing that follows. */
#ifndef LB_EVOLVE_TRAJECTORY_H
#define LB_EVOLVE_TRAJECTORY_H

#include "evolve/errors.h"
#include "evolve/frame.h"
#include "evolve/step.h"

/* Everything that is known of the life so far. Only the meshes' segments lie outside the struct. Start from
 * {0}. */
typedef struct {
    lb_evolve_options options; /* with the defaults filled in */
    bool with_errors;          /* otherwise there is no companion */
    size_t first_count[2];     /* segments in each mover when the meshes were made */

    /* The step in hand, on the loop's own mesh and on its companion. It is not yet taken while `reach` is 0.
     */
    lb_stepper stepper[2];
    double x;     /* -ln (1 - lost) at its start */
    double reach; /* how far it holds: to its end, or to a cut */
    bool ends_in_a_cut;
    double next_size;

    /* At the start of that step. */
    double length, oscillations, age;
    int64_t cuts;
    lb_rest_frame frame, rocket_frame; /* the second leaves out the kicks of cuts */

    lb_mesh_errors errors;                /* at the end of the step, once it is taken */
    double share_at_start[LB_QUANTITIES]; /* the errors at its start */
} lb_trajectory;

void lb_trajectory_free(lb_trajectory *trajectory);

/* What a trajectory needs from its caller. None of it changes the result. */
typedef struct {
    lb_force_settings force;

    /* A total over all modes to 1e-3 or so, by any route. It shows what the first mesh changes. */
    int (*find_total)(const lb_loop *loop, int threads, lb_rates *total, lb_report *report);

    /* Hears of each step as it is taken, unless it is NULL. */
    int (*after_step)(void *context, const lb_trajectory *trajectory, lb_report *report);
    void *context;
} lb_evolver;

/* The options have been settled. It refuses a loop that would cost too much to follow as far as `last_x`. */
int lb_trajectory_start(lb_trajectory *trajectory, const lb_loop *loop, const lb_evolve_options *options,
                        bool with_errors, double last_x, const lb_evolver *evolver,
                        lb_report *report) LB_MUST_USE;

/* Refuses shares that are outside [0, 1) or do not rise. */
int lb_stages_check(const double *lost, size_t count, lb_report *report) LB_MUST_USE;

/* Each steps on until its stage lies within the step in hand. The age is in the first length over G mu. */
int lb_trajectory_reach_lost(lb_trajectory *trajectory, double lost, const lb_evolver *evolver,
                             lb_report *report) LB_MUST_USE;
int lb_trajectory_reach_age(lb_trajectory *trajectory, double age, const lb_evolver *evolver, double *lost,
                            lb_report *report) LB_MUST_USE;

/* The age at a distance, in x, into the step in hand. */
double lb_trajectory_age_at(const lb_trajectory *trajectory, double distance);

/* The loop at a stage within the step in hand, and unless `stage` is NULL its row, whose `loop` is left NULL.
 */
int lb_trajectory_read(const lb_trajectory *trajectory, double lost, const lb_evolver *evolver, lb_loop *loop,
                       lb_stage_row *stage, lb_report *report) LB_MUST_USE;

/* The nominal seconds of one core that are left until `last_x`. */
double lb_trajectory_seconds_left(const lb_trajectory *trajectory, double last_x);

/* The whole value as bytes, which only the same build can take back. lb_trajectory_restore moves *bytes on,
 * and is false if they are cut short or memory runs out. */
void lb_trajectory_save(const lb_trajectory *trajectory, lb_buffer *bytes);
bool lb_trajectory_restore(lb_trajectory *trajectory, const char **bytes, const char *end) LB_MUST_USE;

#endif
