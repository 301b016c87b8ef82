/* How far apart two results are. */
#ifndef LB_STAGE_COMPARE_H
#define LB_STAGE_COMPARE_H

#include "stream/source.h"

typedef struct {
    int column; /* of flux */
    bool bare;
    const char *command, *path;
    int threads;
} lb_compare_job;

/* *worst is the largest MRD, or for integrals the largest relative error. */
int lb_stage_compare(const lb_compare_job *job, lb_source source[2], double *worst,
                     lb_report *report) LB_MUST_USE;

#endif
