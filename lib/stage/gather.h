/* Joins the finished tasks of `ensemble` into its tables. */
#ifndef LB_STAGE_GATHER_H
#define LB_STAGE_GATHER_H

#include <stdbool.h>

#include "base/report.h"

typedef struct {
    const char *work;    /* the directory */
    const char *history; /* the ensemble's command */
    double lever;        /* how far each evolved loop was moved from the origin */
    bool with_spectra, bare;
} lb_gather_job;

/* The work directory has `files`, the loops' names with a NUL after each. Task N has left N.done: a line
 * "left-out STATUS REASON", or else the tables of skysum --total and --bins without their comments. With
 * stages those come once for each, after its row of evolve --history.
 *
 * It writes `table`, and if they are wanted, `spectrum` and `spectra`. *worst is the greatest status of a
 * loop that was left out. If all were, nothing is written. */
int lb_stage_gather(const lb_gather_job *job, int *worst, lb_report *report) LB_MUST_USE;

#endif
