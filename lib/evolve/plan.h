/* How many segments an evolving loop gets, and what that costs. */
#ifndef LB_EVOLVE_PLAN_H
#define LB_EVOLVE_PLAN_H

#include "evolve/mesh.h"

/* A job of more nominal seconds is refused. That is a life of about 1000 segments that are held, or 1400 that
 * may be merged. */
#define LB_LONGEST_EVOLUTION 20000.0

/* An evolution to an age is priced as if it went this far, which is half the loop's length. */
#define LB_USUAL_LAST_X M_LN2

/* Fills in the defaults, and refuses values out of range. `given` may be NULL. */
int lb_evolve_options_settle(const lb_evolve_options *given, lb_evolve_options *options,
                             lb_force_settings *settings, lb_report *report) LB_MUST_USE;

/* A copy of the loop, in which each smooth mover is replaced by chords, with a notice. */
int lb_first_polygon(const lb_loop *loop, const lb_evolve_options *options, lb_loop *polygon,
                     lb_report *report) LB_MUST_USE;

/* For the loop's own mesh at x, where it began with `first` segments in each mover. */
lb_mesh_goal lb_own_goal(const lb_evolve_options *options, const size_t first[2], double x);

/* For the companion of a mesh. */
lb_mesh_goal lb_companion_goal(const lb_evolve_options *options, const lb_mesh *own, double x);

/* The nominal seconds, on one core, of one force on a mesh of this size. */
double lb_force_seconds(const size_t count[2]);

/* The nominal seconds of the whole evolution from x to `last_x`, where the mesh has this size at x. */
double lb_evolution_seconds(const lb_evolve_options *options, const size_t count[2], double x, double last_x);

/* Refuses a job of this cost if it is over the limit, and names a mesh that would do. */
int lb_evolution_check_cost(const size_t count[2], double seconds, lb_report *report) LB_MUST_USE;

#endif
