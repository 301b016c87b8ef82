/* One step of a loop's evolution, in x = -ln (1 - lost).
 *
 * It is an Adams predictor of second order and corrector of third, with a force at each end. The rates are
 * then a parabola, so the loop is known at every x within the step. */
#ifndef LB_EVOLVE_STEP_H
#define LB_EVOLVE_STEP_H

#include "evolve/mesh.h"

/* A mesh at the start of a step, with all that the step has found. Start from {0}. */
typedef struct {
    lb_mesh mesh;
    lb_rates at_start, at_end; /* what it radiates */

    double size;             /* 0 until the step is taken */
    double last_size;        /* of the step before; 0 if there was none, or the loop has been cut since */
    double inverse_power[3]; /* a parabola like the segments' rates */
} lb_stepper;

/* Finds the force at the start. That sets each segment's turning and bending, for lb_mesh_adapt. */
int lb_stepper_feel_force(lb_stepper *stepper, const lb_force_settings *settings,
                          lb_report *report) LB_MUST_USE;

/* Takes a step of *size, or a shorter one if the tolerance needs it, and sets *size to what the next may be.
 */
int lb_stepper_step(lb_stepper *stepper, const lb_force_settings *settings, double tolerance, double *size,
                    lb_report *report) LB_MUST_USE;

/* The loop at a distance into the step, at rest and with length 1. `velocity`, if it is not NULL, gets that
 * of its rest frame, as seen from the one at the start. */
int lb_stepper_loop_at(const lb_stepper *stepper, double distance, lb_loop *polygon, lb_vec *velocity,
                       lb_report *report) LB_MUST_USE;

/* Up to a distance into the step: the oscillations times G mu, and the proper time in l / (G mu), where l is
 * the length at the start. */
double lb_stepper_oscillations(const lb_stepper *stepper, double distance);
double lb_stepper_age(const lb_stepper *stepper, double distance);

/* Moves the start to the step's end. The force must then be felt again. */
int lb_stepper_finish(lb_stepper *stepper, lb_report *report) LB_MUST_USE;

#endif
