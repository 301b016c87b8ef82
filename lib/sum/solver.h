/* The solver's steps run in memory, as the tools run them through streams. */
#ifndef LB_SUM_SOLVER_H
#define LB_SUM_SOLVER_H

#include "job/spectrum.h"
#include "sum/plan.h"

/* The job comes as for lb_plan_settle, with its method, moments and stokes too. The receiver gets each block
 * of flux in order, with the integrals still in it. */
int lb_solve(lb_job *job, const lb_plan_options *options, lb_block_receiver receiver,
             lb_report *report) LB_MUST_USE;

/* As lb_solve, for a plan that is settled. */
int lb_solve_plan(lb_plan *plan, lb_block_receiver receiver, lb_report *report) LB_MUST_USE;

/* As lb_solve, for a sum over the sky. The spectrum comes closed, and not yet judged. */
int lb_solve_sums(lb_job *job, const lb_plan_options *options, lb_spectrum *spectrum,
                  lb_report *report) LB_MUST_USE;

#endif
