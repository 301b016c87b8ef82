/* Real directions for those who need them. `centers` and `integrate` sum rows where that is quicker, since
 * they cannot know what a later stage will ask. A stage that is asked for text, for polarisation, for a
 * comparison or for one of the paper's methods then has the job in the header done again, with a row for each
 * direction. */
#ifndef LB_STAGE_DIRECTIONS_H
#define LB_STAGE_DIRECTIONS_H

#include <pthread.h>

#include "stream/source.h"

/* The thread that does the job again, and the pipe that it writes to. Start from {0}. */
typedef struct {
    lb_job job;
    bool total_only;
    int threads;
    int pipe_end;
    bool running;
    pthread_t thread;
    lb_source *source;
    int status;
    lb_report report;
} lb_rerun;

/* If the source's rows were summed only for speed, this reads them to their end, and makes the source read
 * real directions of the same kind in their place. With `stokes` no row of all modes together is made. */
int lb_rerun_with_directions(lb_rerun *rerun, lb_source *source, bool stokes, int threads,
                             lb_report *report) LB_MUST_USE;

/* Closes the source and ends the thread. If that had failed, its failure replaces the stage's `status`. */
int lb_rerun_finish(lb_rerun *rerun, int status, lb_report *report) LB_MUST_USE;

#endif
