/* The tables that skysum prints. */
#ifndef LB_STAGE_SKYSUM_H
#define LB_STAGE_SKYSUM_H

#include "job/spectrum.h"

typedef struct {
    bool cumulative, total;
    bool sizes; /* |pdot| and |Ldot| in place of their components */
    lb_doubles fractions;
    int64_t bins; /* to a decade, or 0 */
    double up_to; /* where the bins end; 0 for the last mode */
    bool bare;
    const char *label; /* for a first column, or NULL */
    const char *path, *history;
} lb_skysum_job;

/* The table is written even if the tolerance was missed by far, which is a failure. */
int lb_stage_skysum(const lb_skysum_job *job, const lb_spectrum *spectrum, lb_report *report) LB_MUST_USE;

#endif
