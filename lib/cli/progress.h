/* A line of progress on standard error, when that is a terminal. */
#ifndef LB_PROGRESS_H
#define LB_PROGRESS_H

#include <stdbool.h>

typedef struct {
    const char *name;
    double started, shown;
} lb_progress;

/* False if standard error is no terminal, or the data goes to one too. */
bool lb_progress_start(lb_progress *progress, const char *name, const char *output);
/* `context` is an lb_progress. A negative fraction wipes the line. */
void lb_progress_show(void *context, double fraction);

#endif
