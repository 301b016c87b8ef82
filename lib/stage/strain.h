/* The waveform's tables. */
#ifndef LB_STAGE_STRAIN_H
#define LB_STAGE_STRAIN_H

#include "loop/bursts.h"

typedef struct {
    double theta, phi, tolerance;
    double origin; /* the retarded time, in l, from which the table counts */
    bool at_cusp;  /* the direction is at or near a true one, whose law then reaches any mode */
    lb_burst burst;

    /* In the table's units: seconds, or l. */
    double from, step;
    int64_t samples;
    bool band_limited;
    bool best_effort; /* no tolerance was given */

    lb_doubles modes;      /* if there are any, their amplitudes are wanted in place of samples */
    lb_loop_source source; /* all 0 without physical units */
    bool errors, bare;     /* add a column of errors; write no line of names */
    int threads;
    const char *path;
} lb_strain_job;

/* The table's unit of time, for each l. */
double lb_strain_time_unit(const lb_strain_job *job);

/* Sets the direction and the origin to those of a burst, numbered from 1 as centers --cusps lists them. The
 * observer is `offset` from it, at the position angle `bearing` from greater theta towards greater phi. */
int lb_strain_aim(lb_strain_job *job, const lb_loop *loop, int64_t number, double offset, double bearing,
                  lb_report *report) LB_MUST_USE;

int lb_stage_strain(const lb_strain_job *job, const lb_loop *loop, const char *history,
                    lb_report *report) LB_MUST_USE;

#endif
