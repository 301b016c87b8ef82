/* One step of a loop's evolution. Time is x = -ln (1 - lost), the e-foldings of length that it has radiated.
 */
#ifndef LB_FORCE_STEP_H
#define LB_FORCE_STEP_H

#include "force/force.h"
#include "force/mesh.h"

/* The force on any polygon at rest, good to about 1e-6, and the power that goes with it. Parallel segments
 * and exact touches are allowed. */
int lb_force_on_polygon(const lb_loop *polygon, const lb_force_settings *settings, bool with_moments,
                        lb_force *force, double *power, lb_report *report) LB_MUST_USE;

/* Sets each segment's turning and bending, for lb_mesh_adapt. */
int lb_mesh_feel_force(lb_mesh *mesh, const lb_force_settings *settings, double *power,
                       lb_report *report) LB_MUST_USE;

typedef struct {
    double size, next_size; /* in x */

    /* In the frame in which the step began, and with its length then as the unit. */
    double oscillations, age;
    lb_vec velocity;
} lb_evolution_step;

/* Takes a step of `size`, or a shorter one if the tolerance needs it. The mesh is left at rest, with its
 * turning and bending set. */
int lb_mesh_step(lb_mesh *mesh, const lb_force_settings *settings, double tolerance, double size,
                 lb_evolution_step *step, lb_report *report) LB_MUST_USE;

#endif
