#include "cli/progress.h"

#include <omp.h>
#include <stdio.h>
#include <unistd.h>

bool lb_progress_start(lb_progress *progress, const char *name, const char *output) {
    *progress = (lb_progress){name, omp_get_wtime(), 0};
    return isatty(STDERR_FILENO) && (output || !isatty(STDOUT_FILENO));
}

void lb_progress_show(void *context, double fraction) {
    lb_progress *progress = context;
    const double now = omp_get_wtime();
    if (fraction < 0 && progress->shown > 0)
        fprintf(stderr, "\r\033[K");
    if (fraction >= 0 && now > progress->shown + 0.2) {
        progress->shown = now;
        fprintf(stderr, "\r%s: %3.0f%% after %.0f s", progress->name, 100 * fraction,
                now - progress->started);
    }
}
