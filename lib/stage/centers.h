/* The stage that chooses the sky. */
#ifndef LB_STAGE_CENTERS_H
#define LB_STAGE_CENTERS_H

#include "stream/header.h"

typedef struct {
    bool all_modes;
    double effort;     /* see lb_request */
    lb_doubles angles; /* theta and phi of named directions */
    double patch[3];   /* theta, phi and radius */
    const char *path;
    bool text;
    int threads;
} lb_centers_job;

/* The header comes with its loop, history, modes, sky, nside, ordering, tolerance and shard; for a patch,
 * an nside of 0 leaves the resolution to the stage. */
int lb_stage_centers(const lb_centers_job *job, lb_header *header, lb_report *report) LB_MUST_USE;

#endif
