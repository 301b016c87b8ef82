#include "cli/progress.h"

#include <stdbool.h>
#include <stdio.h>
#include <time.h>
#include <unistd.h>

/* Often enough to look alive, and seldom enough to read. */
static const double SECONDS_BETWEEN_LINES = 0.2;

double lb_clock(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

static void show(void *context, double fraction) {
    lb_progress *progress = context;
    const double now = lb_clock();

    if (fraction < 0 && progress->shown > 0)
        fprintf(stderr, "\r\033[K");

    if (fraction >= 0 && now > progress->shown + SECONDS_BETWEEN_LINES) {
        progress->shown = now;
        fprintf(stderr, "\r%s: %3.0f%% after %.0f s\033[K", progress->name, 100 * fraction,
                now - progress->started);
    }
}

void lb_progress_start(lb_progress *progress, lb_meter *meter, const char *name, const char *output) {
    *progress = (lb_progress){name, lb_clock(), 0};

    const bool data_on_terminal = !output && isatty(STDOUT_FILENO);
    if (isatty(STDERR_FILENO) && !data_on_terminal)
        *meter = (lb_meter){show, progress};
}
