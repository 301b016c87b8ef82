/* What evaluate.c and evaluate_bands.c share. */
#ifndef LB_SUM_WORKER_H
#define LB_SUM_WORKER_H

#include "sum/evaluate.h"

struct lb_worker {
    const lb_evaluator *evaluator;
    lb_engine *engine;
    lb_comb_engine comb;
    lb_time_domain time_domain;

    LB_LIST(lb_vec) k;
    lb_doubles modes;
    LB_LIST(lb_result) results;
    LB_LIST(lb_ray) rays;
    LB_LIST(lb_rates) rates;
};

/* Makes the next lit row one of summed flux. */
void lb_store_sum(const lb_evaluator *evaluator, const lb_rates *rates, lb_block *block);

/* Replaces a block of rays by a row for each bin. */
int lb_evaluate_rays(lb_worker *worker, lb_block *block, lb_report *report) LB_MUST_USE;
/* Gives each direction of a map, or each named one, the flux of the job's band. */
int lb_evaluate_pixels(lb_worker *worker, lb_block *block, lb_report *report) LB_MUST_USE;

#endif
