/* The flux of all a kinked loop's modes together, on plain rings. No sum needs these rows. They are for
 * scripts that look at that sky, and they sharpen the sum of a part of it. */
#ifndef LB_ROUTE_ALL_MODE_SKY_H
#define LB_ROUTE_ALL_MODE_SKY_H

#include "route/route.h"

bool lb_all_mode_sky_is_affordable(const lb_job *job);

/* The error of these rows' sky is the distance of their sum from `total`. `place` puts their blocks after the
 * others. */
int lb_all_mode_sky_list(const lb_plan *plan, const lb_rates *total, size_t place, lb_builder *builder,
                         lb_report *report) LB_MUST_USE;

#endif
