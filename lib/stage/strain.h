/* The waveform's tables. */
#ifndef LB_STAGE_STRAIN_H
#define LB_STAGE_STRAIN_H

#include "stream/header.h"

typedef struct {
    double theta, phi, tolerance;
    int64_t samples;
    double from, to;              /* in l; `to` itself is left out */
    lb_doubles modes;             /* if there are any, their amplitudes are wanted in place of samples */
    double gmu, length, distance; /* 0, or G mu and two lengths in metres */
    bool errors, bare;            /* add a column of errors; write no line of names */
    int threads;
    const char *path;
} lb_strain_job;

int lb_stage_strain(const lb_strain_job *job, const lb_loop *loop, const char *history,
                    lb_report *report) LB_MUST_USE;

#endif
