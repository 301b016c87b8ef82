/* The solver's first step: which directions, modes and weights a job needs. */
#ifndef LB_SUM_PLAN_H
#define LB_SUM_PLAN_H

#include "route/route.h"

/* The job comes with its loop, modes (or all_modes, or band_high), sky, nside, ordering, tolerance,
 * best_effort, effort and shard. This settles the rest of it. A patch's nside of 0 is left to the plan. */
int lb_plan_settle(lb_plan *plan, lb_job *job, const lb_plan_options *options, lb_report *report) LB_MUST_USE;

/* Hands on the blocks of the job's shard, in order. */
int lb_plan_list_rows(lb_plan *plan, lb_block_receiver receiver, lb_report *report) LB_MUST_USE;

void lb_plan_free(lb_plan *plan);

#endif
