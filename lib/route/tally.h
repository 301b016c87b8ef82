/* Blocks of flux on their way to sums, and the sum of each mode's rows, which most routes use. */
#ifndef LB_ROUTE_TALLY_H
#define LB_ROUTE_TALLY_H

#include "job/spectrum.h"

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
    lb_compass compass;
    lb_mode_sums sums; /* the route's own, if it has any; the spectrum takes them over */
} lb_reducer;

int lb_reducer_init(lb_reducer *reducer, const lb_job *job, lb_report *report) LB_MUST_USE;
void lb_reducer_free(lb_reducer *reducer);

/* A route's `reduce` and `finish`, where each mode has its own rows. */
int lb_reduce_by_mode(lb_reducer *reducer, const lb_block *block, lb_report *report) LB_MUST_USE;
int lb_finish_by_mode(lb_reducer *reducer, lb_spectrum *spectrum, lb_report *report) LB_MUST_USE;

/* Takes the rows from *from on that have its mode, and moves *from past them. */
void lb_tally_rows(lb_reducer *reducer, const lb_block *block, lb_cursor *from);

/* The sum, with the sky's errors. */
lb_rates lb_tally_close(const lb_job *job, const lb_tally *tally, double mode);

/* Refuses a stream that lacks one of the job's modes. */
int lb_tally_check_complete(const lb_reducer *reducer, lb_report *report) LB_MUST_USE;

/* Says what part of the sky, or of the stream, was missing. */
void lb_tally_warn_of_gaps(const lb_reducer *reducer, lb_spectrum *spectrum, const lb_report *report);

#endif
