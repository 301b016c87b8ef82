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

#endif
