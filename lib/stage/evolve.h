/* What `evolve` writes. */
#ifndef LB_STAGE_EVOLVE_H
#define LB_STAGE_EVOLVE_H

#include "base/receiver.h"
#include "loop/loop.h"

typedef struct {
    lb_evolve_options options;
    lb_doubles lost; /* empty if an age is given */
    double age;      /* in the loop's length over G mu */

    bool history;
    const char *directory;  /* for each stage's loop, or NULL */
    const char *checkpoint; /* a file, or NULL */
    const char *path, *commands;
    bool bare;
    lb_meter meter;
} lb_evolve_job;

/* The older loop, or its history. If a step fails, the stages before it are written whole. */
int lb_stage_evolve(const lb_evolve_job *job, const lb_loop *loop, lb_report *report) LB_MUST_USE;

int lb_stage_rates(const lb_evolve_job *job, const lb_loop *loop, lb_report *report) LB_MUST_USE;

#endif
