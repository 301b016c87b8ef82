/* The solver's last step: from blocks of flux to sums over the sky, with their errors. */
#ifndef LB_SUM_REDUCE_H
#define LB_SUM_REDUCE_H

#include "sum/job.h"
#include "sum/spectrum.h"

/* One mode's rows so far. */
typedef struct {
    lb_rates rates;
    double rows, weight, unseen;
    double sky_err[LB_QUANTITIES];
} lb_tally;

/* Start from {0}. */
typedef struct {
    const lb_job *job;
    lb_tally *tally; /* by the mode's place in the job, and then that of LB_ALL_MODES */
    lb_binned binned;
    bool (*seen)[LB_REPLICATES]; /* by band */
    lb_compass compass;
} lb_reducer;

int lb_reducer_init(lb_reducer *reducer, const lb_job *job, lb_report *report) LB_MUST_USE;
void lb_reducer_free(lb_reducer *reducer);

void lb_reducer_add(lb_reducer *reducer, const lb_block *block);

/* Adds the job's modes to the spectrum, which may hold others already. A map's sums still lack the error of
 * its pixels; see map_error.h. */
int lb_reducer_finish(lb_reducer *reducer, lb_spectrum *spectrum, lb_report *report) LB_MUST_USE;

#endif
