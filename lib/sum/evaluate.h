/* The solver's second step: from a block of directions to its integrals, or to a band's summed flux. */
#ifndef LB_SUM_EVALUATE_H
#define LB_SUM_EVALUATE_H

#include "sum/job.h"

/* One thread's tables. */
typedef struct lb_worker lb_worker;

/* Start from {0}. */
typedef struct {
    const lb_job *job;
    lb_shape shape;
    lb_layout layout;
    double extent;
    lb_simd simd;
    int threads;
    lb_worker **worker;
} lb_evaluator;

/* The job is of integrals, with its method and moments set. */
int lb_evaluator_init(lb_evaluator *evaluator, const lb_job *job, const lb_method_options *options,
                      int threads, lb_report *report) LB_MUST_USE;
void lb_evaluator_free(lb_evaluator *evaluator);

int lb_evaluate(const lb_evaluator *evaluator, lb_block *block, int thread, lb_report *report) LB_MUST_USE;

/* Adds the flux to a block of integrals. The job is of flux, and `layout` is its own. */
int lb_assemble(const lb_job *job, const lb_layout *layout, lb_simd simd, lb_block *block,
                lb_report *report) LB_MUST_USE;

#endif
