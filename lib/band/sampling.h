/* Plans a sampled sum: a pilot measures each band's scatter and cost, and the bands then get directions by
 * Neyman's rule. The sum itself takes other random numbers, so the pilot cannot flatter its error. */
#ifndef LB_SAMPLING_H
#define LB_SAMPLING_H

#include "band/plan.h"

int lb_sampling_plan(lb_sampling *sampling, const lb_sampling_request *request,
                     lb_report *report) LB_MUST_USE;

/* Makes each of sampling->bands exact, if together they then cost at most request->seconds. */
int lb_sampling_try_exact(lb_sampling *sampling, const lb_sampling_request *request, bool *exact,
                          lb_report *report) LB_MUST_USE;

#endif
