/* The tables and files of `fragment`. */
#ifndef LB_STAGE_FRAGMENT_H
#define LB_STAGE_FRAGMENT_H

#include "loop/loop.h"

typedef struct {
    double least_fraction;
    const char *directory; /* for the daughters */
    const char *path, *history;
    bool bare;
} lb_fragment_job;

int lb_stage_crossings(const lb_fragment_job *job, const lb_loop *loop, lb_report *report) LB_MUST_USE;
int lb_stage_daughters(const lb_fragment_job *job, const lb_loop *loop, lb_report *report) LB_MUST_USE;

#endif
