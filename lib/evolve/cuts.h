/* Where, within a step, an evolving loop first crosses itself. docs/backreaction.md describes the search,
 * under "Cuts". */
#ifndef LB_EVOLVE_CUTS_H
#define LB_EVOLVE_CUTS_H

#include "evolve/step.h"
#include "loop/fragment.h"

/* The larger piece that the polygon's first crossing leaves. If there is none, or only slivers, its
 * energy_fraction is 1. */
int lb_cut_polygon(const lb_loop *polygon, lb_daughter *larger, lb_report *report) LB_MUST_USE;

/* Sets *distance to the first place in the step at which the loop would be cut, or to INFINITY. */
int lb_first_cut_in_step(const lb_stepper *stepper, int threads, double *distance,
                         lb_report *report) LB_MUST_USE;

#endif
