/* An evolution between two of its stages, kept in a file so that a run that was killed can go on with the
 * same bytes. It is no archive: it serves only the same build and the same job, and any other file is
 * ignored. */
#ifndef LB_STAGE_CHECKPOINT_H
#define LB_STAGE_CHECKPOINT_H

#include "force/evolution.h"

typedef LB_LIST(lb_evolution_row) lb_evolution_rows;

/* `job` is any text that tells this loop and these options from all others. */
int lb_checkpoint_save(const char *path, const char *job, const lb_evolution *evolution,
                       const lb_evolution_rows *rows, lb_report *report) LB_MUST_USE;

/* Brings a started evolution to the saved stage, and gives the rows up to it. They stay empty if there is
 * none. */
int lb_checkpoint_load(const char *path, const char *job, lb_evolution *evolution, lb_evolution_rows *rows,
                       lb_report *report) LB_MUST_USE;

#endif
