/* The FFT method of Allen and Shellard (1992), as in the paper's Section III A and Appendix G: with the
 * phase as the variable, I is a Fourier coefficient of a' / phase', sampled at c N even steps. */
#include "method/method.h"

/* A spike narrower than this share of a step is averaged over; there the two ways have about the same error.
 */
static const double NARROWEST_SPIKE = 0.3;
/* Where the phase's cubic term is smaller than this, the fifth sets the spike's width. */
static const double LEAST_CUBIC = 1e-3;
/* The default N is never below this, so that a few low modes still resolve the loop's shape. */
static const double FEWEST_POINTS = 256;

enum { MAX_SAMPLES = 1 << 26 };

/* On a tangent curve phase' has a zero and the weight a pole, which a sample may hit. Near one the
 * weight has a spike as wide as the depth of the centre; this is true if the steps are wider. */
static bool spike_is_missed(const lb_centers *centers, size_t size) {
    for (size_t i = 0; i < centers->count; i++) {
        const double *phase = centers->item[i].phase;
        if (phase[1] * sqrt(phase[1] / lb_max(phase[3], LEAST_CUBIC)) * (double)size < NARROWEST_SPIKE)
            return true;
    }
    return false;
}

/* Fills weights[value][size]. Averaged over its cell, the weight is a difference of positions. */
static void resample(const lb_task *task, size_t size, bool averaged, double *weights) {
    const lb_mover *mover = &task->curve->mover;
    const double step = 1 / (double)size;
    const double offset = averaged ? step / 2 : 0;
    double z = lb_mover_unphase(mover, task->k, offset - step, 0);
    lb_vec position;
    lb_vec tangent;

    mover->kind->at(mover, z, &position, &tangent);
    for (size_t j = 0; j < size; j++) {
        const lb_vec before = position;
        z = lb_mover_unphase(mover, task->k, (double)j * step + offset,
                             z + 2 * step / (lb_distance2(task->k, tangent) + step));
        mover->kind->at(mover, z, &position, &tangent);

        double value[LB_ALL_VALUES];
        if (averaged)
            lb_real_prefactors(lb_scale(0.5, lb_add(position, before)), lb_sub(position, before), value);
        else
            lb_real_prefactors(position, lb_scale(2 * step / lb_distance2(task->k, tangent), tangent), value);

        for (size_t i = 0; i < (size_t)task->values; i++)
            weights[i * size + j] = value[i];
    }
}

int lb_run_fft(const lb_task *task, lb_report *report) {
    const lb_method_options *options = task->options;
    double points = (double)options->fft_points;
    if (points == 0)
        points = lb_max(FEWEST_POINTS, exp2(ceil(log2(2 * task->top_mode))));

    if (points * (double)options->oversampling > MAX_SAMPLES)
        return LB_REFUSE(
            report, "method fft would need c N = %.0f samples, over the limit of 2^26; use --method auto",
            points * (double)options->oversampling);

    const size_t size = (size_t)points * (size_t)options->oversampling;
    if (2 * task->top_mode > (double)size)
        return LB_REFUSE(report, "method fft reaches m = c N / 2 = %zu; raise --fft-n or --oversample",
                         size / 2);

    lb_scratch *scratch = task->scratch;
    if (scratch->fft.size != size)
        lb_fft_free(&scratch->fft);

    if ((!scratch->fft.plan && !lb_fft_init(&scratch->fft, size, true)) ||
        !LB_RESERVE(&scratch->weights, size * (size_t)task->values) ||
        !lb_centers_find(&task->curve->mover, task->k, &scratch->centers))
        return LB_NO_MEMORY(report);

    const bool averaged = spike_is_missed(&scratch->centers, size);
    resample(task, size, averaged, scratch->weights.item);
    for (size_t i = 0; i < (size_t)task->values; i++) {
        for (size_t j = 0; j < size; j++)
            scratch->fft.sample[j] = scratch->weights.item[i * size + j];
        lb_fft_run(&scratch->fft);

        for (size_t n = 0; n < task->count; n++) {
            const double angle = M_PI * task->modes[n] / (double)size;
            task->out[n].value[i] =
                conj(scratch->fft.spectrum[(size_t)task->modes[n]]) * (averaged ? angle / sin(angle) : 1);
            task->out[n].flag = averaged ? LB_FLAG_SINGULAR : LB_FLAG_OK;
        }
    }

    return LB_OK;
}
