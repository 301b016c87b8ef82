/* The solver's second step: from a block of directions to its integrals, or to summed flux. */
#ifndef LB_SUM_EVALUATOR_H
#define LB_SUM_EVALUATOR_H

#include "route/worker.h"

/* Start from {0}. */
typedef struct {
    lb_shape shape;
    int threads;
    lb_worker **worker;
} lb_evaluator;

/* The job is of integrals, with its method and moments set. */
int lb_evaluator_init(lb_evaluator *evaluator, const lb_job *job, const lb_method_options *options,
                      int threads, lb_report *report) LB_MUST_USE;
void lb_evaluator_free(lb_evaluator *evaluator);

int lb_evaluate(const lb_evaluator *evaluator, lb_block *block, int thread, lb_report *report) LB_MUST_USE;

#endif
