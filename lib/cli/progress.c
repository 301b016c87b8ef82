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

/* The time left is shown once this share of the job is there to judge by. */
static const double ENOUGH_TO_JUDGE = 0.02;

static int show(void *context, const double *done, lb_report *report) {
    (void)report;
    const double fraction = *done;
    lb_progress *progress = context;
    const double now = lb_clock();

    if (fraction < 0 && progress->shown > 0)
        fprintf(stderr, "\r\033[K");

    if (fraction >= 0 && now > progress->shown + SECONDS_BETWEEN_LINES) {
        progress->shown = now;
        const double elapsed = now - progress->started;
        fprintf(stderr, "\r%s: %3.0f%% after %.0f s", progress->name, 100 * fraction, elapsed);
        if (fraction > ENOUGH_TO_JUDGE && elapsed > 1)
            fprintf(stderr, ", about %.0f s left", elapsed * (1 - fraction) / fraction);
        fprintf(stderr, "\033[K");
    }
    return LB_OK;
}

void lb_progress_start(lb_progress *progress, lb_meter *meter, const char *name, const char *output) {
    *progress = (lb_progress){name, lb_clock(), 0};

    const bool data_on_terminal = !output && isatty(STDOUT_FILENO);
    if (isatty(STDERR_FILENO) && !data_on_terminal)
        *meter = (lb_meter){show, progress};
}
