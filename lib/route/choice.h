/* The table of routes: the one place where a route is chosen for a job, or recognised in a header. */
#ifndef LB_ROUTE_CHOICE_H
#define LB_ROUTE_CHOICE_H

#include "route/route.h"

/* Gives plan->job the first route that suits it and does not decline, and plans it. */
int lb_route_choose(lb_plan *plan, lb_report *report) LB_MUST_USE;

/* Gives a job from a header its route. A FITS map has no entries. */
int lb_route_read(lb_job *job, const lb_entries *entries, lb_report *report) LB_MUST_USE;

/* True if a row of the job may have this mode and replicate. */
bool lb_route_has_row(const lb_job *job, double mode, double replicate);

#endif
