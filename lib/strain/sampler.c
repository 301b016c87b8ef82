#include "strain/sampler.h"

#include "base/threads.h"
#include "strain/kink_pairs.h"

/* A sample by itself costs as much as about 30 pairs of kinks for each segment, or as 1000 modes of a smooth
 * loop's transform. */
enum { PAIRS_FOR_A_SEGMENT = 30, MODES_FOR_A_SAMPLE = 1000 };
/* The transform starts with this many modes, and grows by the factor while that pays, up to the last. */
enum { FIRST_MODES = 2048, GROWTH = 4, MOST_MODES = 1 << 19 };
/* Samples that one thread takes at a time. */
enum { PART = 16 };

void lb_sampler_free(lb_sampler *sampler) {
    lb_series_free(&sampler->series);
}

typedef struct {
    const lb_sampler *sampler;
    const double *times;
    size_t count;
    lb_strain *out;
} samples;

/* Computes each sample directly if it still misses the tolerance, and keeps the better value. */
static int mend_part(void *context, size_t part, int thread, lb_report *report) {
    (void)thread;
    const samples *s = context;
    const lb_waveform *waveform = s->sampler->waveform;

    for (size_t i = part * PART; i < lb_fewer((part + 1) * PART, s->count); i++) {
        if (s->out[i].error <= waveform->tolerance)
            continue;

        const lb_strain own = lb_waveform_at(waveform, s->times[i]);
        if (isinf(own.error))
            return LB_NO_MEMORY(report);
        if (!(s->out[i].error <= own.error))
            s->out[i] = own;
    }
    return LB_OK;
}

/* Returns the number of samples at which the series misses the tolerance. */
static size_t read_series(const samples *s) {
    const lb_waveform *waveform = s->sampler->waveform;
    /* The slope of a waveform that the series resolves is under this many times the root of its modes. */
    const double steepest = 8 * sqrt((double)s->sampler->series.size);
    size_t rough = 0;

    for (size_t i = 0; i < s->count; i++) {
        s->out[i] = lb_series_at(&s->sampler->series, s->times[i]);
        s->out[i].error += steepest * lb_waveform_blur(waveform, s->times[i]);
        rough += s->out[i].error > waveform->tolerance;
    }
    return rough;
}

static int use_series(lb_sampler *sampler, const samples *s, lb_report *report) {
    size_t modes = sampler->series.size ? GROWTH * sampler->series.size / 4 : FIRST_MODES;
    size_t rough = sampler->series.size ? read_series(s) : s->count;

    for (; modes <= MOST_MODES && modes < MODES_FOR_A_SAMPLE * rough; modes *= GROWTH) {
        /* More modes cannot mend rounding. */
        if (sampler->series.error > sampler->waveform->tolerance)
            break;

        LB_OWNED lb_mode_strain *amplitudes = calloc(modes, sizeof *amplitudes);
        if (!amplitudes)
            return LB_NO_MEMORY(report);
        LB_TRY(lb_amplitudes_up_to(sampler->waveform, modes, amplitudes, report));
        if (!lb_series_init(&sampler->series, amplitudes, modes, true))
            return LB_NO_MEMORY(report);
        rough = read_series(s);
    }
    return LB_OK;
}

int lb_sample_times(lb_sampler *sampler, const double *times, size_t count, lb_strain *out,
                    lb_report *report) {
    const lb_loop *loop = sampler->waveform->loop;
    samples s = {sampler, times, count, out};
    for (size_t i = 0; i < count; i++)
        out[i] = (lb_strain){0, INFINITY};

    const size_t segments = loop->mover[LB_MINUS].count + loop->mover[LB_PLUS].count;
    if (lb_loop_is_smooth(loop))
        LB_TRY(use_series(sampler, &s, report));
    if (lb_loop_is_polygon(loop) && segments < PAIRS_FOR_A_SEGMENT * count &&
        !lb_kink_pairs_strain(sampler->waveform, times, count, out))
        return LB_NO_MEMORY(report);

    return lb_parallel_for((count + PART - 1) / PART, sampler->threads, mend_part, &s, report);
}
