/* Smooth closed curves of any speed, turned into movers. */
#ifndef LB_ARCLENGTH_H
#define LB_ARCLENGTH_H

#include "loop/mover.h"

/* Makes a Fourier curve a mover: the same curve from the same starting point, scaled to length 1
 * and run at unit speed. *length is its former length. */
int lb_arclength_reparametrise(lb_mover *mover, double *length, lb_report *report) LB_MUST_USE;

/* The smooth closed curve through the points, with noise in them left out; not of unit speed.
 * *misfit is the root-mean-square size of what was left out, over the curve's length. */
int lb_curve_through(lb_mover *curve, const lb_vec *points, size_t count, double *misfit,
                     lb_report *report) LB_MUST_USE;

/* Replaces a closed mover of segments by the smooth one whose tangents they sample. Their lengths are the
 * spacing of the samples, which must itself be smooth. `rounding` is the unit of the samples' last digit, or
 * 0. */
int lb_mover_through_tangents(lb_mover *mover, double rounding, lb_report *report) LB_MUST_USE;

/* Cuts a series where it sinks into its noise, taken from its top quarter and from the samples' `rounding`.
 * Returns the root-mean-square size of that noise over all harmonics. */
double lb_curve_drop_noise(lb_mover *curve, double length, double rounding);

#endif
