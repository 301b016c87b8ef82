/* The force on any polygon at rest, good to about 1e-6. Parallel segments and exact touches are allowed. */
#ifndef LB_FORCE_SHAKEN_H
#define LB_FORCE_SHAKEN_H

#include "force/force.h"

/* The force comes with its moments, and `radiated` is what goes with it. */
int lb_force_on_polygon(const lb_loop *polygon, const lb_force_settings *settings, lb_force *force,
                        lb_rates *radiated, lb_report *report) LB_MUST_USE;

#endif
