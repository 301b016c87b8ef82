/* The solver's last step: from blocks of flux to sums over the sky, with their errors. */
#ifndef LB_SUM_REDUCE_H
#define LB_SUM_REDUCE_H

#include "route/tally.h"

/* A receiver of blocks, whose context is an lb_reducer. */
int lb_reduce_block(void *reducer, const lb_block *block, lb_report *report) LB_MUST_USE;

/* Adds the job's modes to the spectrum, which may hold others already. A map's sums still lack the error of
 * its pixels; see map_error.h. */
int lb_reducer_finish(lb_reducer *reducer, lb_spectrum *spectrum, lb_report *report) LB_MUST_USE;

#endif
