#include "band/plan.h"

#include "base/threads.h"

void lb_sampling_free(lb_sampling *sampling) {
    for (size_t b = 0; b < sampling->skies.count; b++)
        lb_band_sky_free(&sampling->skies.item[b]);
    free(sampling->skies.item);
    free(sampling->bands.item);

    *sampling = (lb_sampling){0};
}

typedef struct {
    lb_sampling *sampling;
    const lb_shape *shape;
} sky_job;

/* The highest bands have the largest trees, and go first. */
static int build_sky(void *context, size_t item, int thread, lb_report *report) {
    (void)thread;
    const sky_job *job = context;
    lb_sampling *sampling = job->sampling;
    const size_t b = sampling->bands.count - 1 - item;

    const bool built = lb_band_sky_build(&sampling->skies.item[b], &sampling->bands.item[b], job->shape,
                                         sampling->tolerance);
    return built ? LB_OK : LB_NO_MEMORY(report);
}

int lb_sampling_build_skies(lb_sampling *sampling, const lb_shape *shape, int threads, lb_report *report) {
    while (sampling->skies.count < sampling->bands.count)
        if (!LB_PUSH(&sampling->skies, (lb_band_sky){0}))
            return LB_NO_MEMORY(report);

    return lb_parallel_for(sampling->bands.count, threads, build_sky, &(sky_job){sampling, shape}, report);
}

double lb_sampling_seconds(const lb_sampling *sampling) {
    double seconds = 0;
    for (size_t b = 0; b < sampling->bands.count; b++)
        seconds += sampling->bands.item[b].seconds;
    return seconds;
}
