/* P, pdot and Ldot over all modes, for a loop with at least one kinked mover. */
#ifndef LB_FORCE_TOTALS_H
#define LB_FORCE_TOTALS_H

#include "force/polygon_total.h"

/* A smooth mover is replaced by more and more chords, until the error is below `tolerance` times P, or is
 * rounding, or the chords reach their limit. */
int lb_closed_form_total(const lb_loop *loop, const lb_force_settings *settings, double tolerance,
                         lb_rates *total, lb_report *report) LB_MUST_USE;

/* The nominal cost of lb_closed_form_total on one core, and that for a polygon with these numbers of
 * segments. */
double lb_closed_form_seconds(const lb_loop *loop);
double lb_polygon_seconds(double minus, double plus);

#endif
