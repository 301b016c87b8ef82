/* An evolution kept in a file, so that a run that was killed can go on with the same bytes. It is no archive:
 * it serves only the same release and the same job. */
#ifndef LB_STAGE_CHECKPOINT_H
#define LB_STAGE_CHECKPOINT_H

#include "evolve/trajectory.h"

/* All that a run has done. Start from {0}. */
typedef struct {
    lb_trajectory trajectory;
    LB_LIST(lb_stage_row) stages;
    lb_buffer loops; /* the text of each stage's loop file, with a NUL after it, if they are wanted */
} lb_checkpoint;

void lb_checkpoint_free(lb_checkpoint *checkpoint);

/* `job` is any text that tells this loop and these options from all others. */
int lb_checkpoint_save(const char *path, const char *job, const lb_checkpoint *checkpoint,
                       lb_report *report) LB_MUST_USE;

/* *found is false if the job must start from the beginning. A file that is no checkpoint is refused, since
 * saving would destroy it. */
int lb_checkpoint_load(const char *path, const char *job, lb_checkpoint *checkpoint, bool *found,
                       lb_report *report) LB_MUST_USE;

#endif
