/* The table of a loop's shape at some times. At one time it reads back as a snapshot. */
#ifndef LB_STAGE_SHAPE_H
#define LB_STAGE_SHAPE_H

#include "loop/loop.h"

typedef struct {
    lb_doubles times;
    size_t samples; /* see lb_loop_snapshot */
    const char *path, *history;
    bool bare;
} lb_shape_job;

int lb_stage_shape(const lb_shape_job *job, const lb_loop *loop, lb_report *report) LB_MUST_USE;

#endif
