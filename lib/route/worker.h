/* One thread's tables for evaluating blocks, and the ways to fill a block that routes share. */
#ifndef LB_ROUTE_WORKER_H
#define LB_ROUTE_WORKER_H

#include "band/teeth.h"
#include "job/job.h"

typedef struct {
    const lb_job *job; /* of integrals */
    const lb_shape *shape;
    lb_layout layout;
    double extent;
    lb_simd simd;

    lb_engine *engine;
    lb_comb_engine comb;
    lb_time_domain time_domain;

    LB_LIST(lb_vec) k;
    lb_doubles modes;
    LB_LIST(lb_result) results;
    LB_LIST(lb_ray) rays;
    LB_LIST(lb_rates) rates;
} lb_worker;

void lb_worker_free(lb_worker *worker);

/* Gives each row the integrals of its mode, or the flux of all modes together if that is LB_ALL_MODES. */
int lb_evaluate_integrals(lb_worker *worker, lb_block *block, lb_report *report) LB_MUST_USE;

/* Makes the next lit row one of summed flux. */
void lb_store_sum(const lb_worker *worker, const lb_rates *rates, lb_block *block);

/* Makes the next row a sum over the sky and the modes from low to high. It holds the mean over the sky, so
 * that weight times power adds up as in any stream. */
void lb_store_sky_sum(const lb_worker *worker, double low, double high, double replicate, const lb_rates *sum,
                      lb_block *block);

/* Copies a block's rows to worker->rays, and readies the combs of the job's method for this tolerance. */
int lb_worker_load_rays(lb_worker *worker, const lb_block *block, double tolerance, lb_teeth_source *source,
                        lb_report *report) LB_MUST_USE;

#endif
