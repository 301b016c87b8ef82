/* A line of progress on standard error, when that is a terminal. */
#ifndef LB_PROGRESS_H
#define LB_PROGRESS_H

#include "base/receiver.h"

typedef struct {
    const char *name;
    double started, shown;
} lb_progress;

/* Sets the meter to show progress, unless standard error is no terminal or the data goes to one too.
 * `progress` must live as long as the meter is in use. */
void lb_progress_start(lb_progress *progress, lb_meter *meter, const char *name, const char *output);

/* Seconds from an arbitrary start. */
double lb_clock(void);

#endif
