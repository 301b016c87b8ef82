#include "loop/fourier.h"

#include <string.h>

#include "base/fft.h"

void lb_fourier_jet(const lb_mover *mover, double z, int order, lb_vec *jet) {
    jet[0] = mover->mean;
    for (int p = 1; p <= order; p++)
        jet[p] = (lb_vec){0, 0, 0};

    const double complex turn = lb_turn(z);
    double complex power = turn;
    for (size_t n = 1; n <= mover->count; n++, power *= turn) {
        double complex factor = power;
        for (int p = 0; p <= order; p++, factor = lb_times_i(factor) * (LB_TAU * (double)n))
            jet[p] = lb_add(jet[p], lb_harmonic_at(&mover->harmonic[n - 1], factor));
    }
}

void lb_fourier_complex_jet(const lb_mover *mover, double complex z, int order, double complex (*jet)[3]) {
    for (int p = 0; p <= order; p++)
        for (int i = 0; i < 3; i++)
            jet[p][i] = p ? 0 : lb_component(mover->mean, i);

    const double complex turn = lb_turn(creal(z));
    const double shrink = exp(-LB_TAU * cimag(z));
    double complex up = 0.5;
    double complex down = 0.5;

    for (size_t n = 1; n <= mover->count; n++) {
        up *= turn * shrink;
        down *= conj(turn) / shrink;

        const lb_harmonic *harmonic = &mover->harmonic[n - 1];
        double complex cosine = up + down;
        double complex sine = lb_times_i(down - up);

        for (int p = 0; p <= order; p++) {
            for (int i = 0; i < 3; i++)
                jet[p][i] +=
                    cosine * lb_component(harmonic->cosine, i) + sine * lb_component(harmonic->sine, i);
            const double complex next = -LB_TAU * (double)n * sine;
            sine = LB_TAU * (double)n * cosine;
            cosine = next;
        }
    }
}

double complex lb_filter_derivative(double n, double order) {
    return pow(LB_TAU * n, order) * lb_turn(order / 4);
}

double complex lb_filter_lift(double n, double height) {
    const double y = LB_TAU * n * height;
    const double q = y * y;

    /* sinh(y) / y - 1, by its series where the difference would lose digits. */
    double excess = q / 6 * (1 + q / 20 * (1 + q / 42 * (1 + q / 72 * (1 + q / 110))));
    if (y > 0.1)
        excess = sinh(y) / y - 1;
    return lb_complex(0, LB_TAU * n * excess);
}

static double *component_of(lb_vec *a, int i) {
    double *const component[3] = {&a->x, &a->y, &a->z};
    return component[i];
}

/* For this few harmonics a plain sum is done before FFTW has made its plan. */
enum { FEW_HARMONICS = 8 };

static void sample_few(const lb_mover *mover, size_t size, const double complex *factor, lb_vec *points) {
    for (size_t j = 0; j < size; j++) {
        const double complex turn = lb_turn((double)j / (double)size);
        double complex power = turn;
        points[j] = (lb_vec){0, 0, 0};
        for (size_t n = 1; n <= mover->count; n++, power *= turn)
            points[j] = lb_add(points[j], lb_harmonic_at(&mover->harmonic[n - 1], factor[n] * power));
    }
}

static bool open_sampler(lb_grid_sampler *sampler, const lb_mover *mover, size_t size, size_t transform) {
    sampler->size = size;
    sampler->points = malloc(size * sizeof *sampler->points);
    sampler->factor = malloc((mover->count + 1) * sizeof *sampler->factor);
    if (!sampler->points || !sampler->factor)
        return false;
    if (mover->count <= FEW_HARMONICS)
        return true;

    const size_t grids = size / transform;
    sampler->shift = malloc(grids * mover->count * sizeof *sampler->shift);
    if (!sampler->shift)
        return false;

    for (size_t first = 0; first < grids; first++)
        for (size_t n = 1; n <= mover->count; n++)
            sampler->shift[first * mover->count + n - 1] = lb_turn((double)(n * first) / (double)size);
    return lb_fft_init(&sampler->fft, transform, false);
}

/* Planning a long transform takes a hundred times as long as running it. So the grid is made of interleaved
 * coarse ones, whose length is the same for all of a mover's grids. */
bool lb_grid_sampler_init(lb_grid_sampler *sampler, const lb_mover *mover, size_t size) {
    const size_t coarse = lb_power_of_two(2 * mover->count + 1);
    return open_sampler(sampler, mover, size, size % coarse == 0 ? coarse : size);
}

void lb_grid_sampler_free(lb_grid_sampler *sampler) {
    lb_fft_free(&sampler->fft);
    free(sampler->factor);
    free(sampler->shift);
    free(sampler->points);
    sampler->factor = NULL;
    sampler->shift = NULL;
    sampler->points = NULL;
}

/* Fills every stride-th point from the first on. */
static void sample_coarse(const lb_grid_sampler *sampler, const lb_mover *mover, size_t first,
                          size_t stride) {
    const lb_fft *fft = &sampler->fft;
    const double complex *shift = sampler->shift + first * mover->count;

    for (int i = 0; i < 3; i++) {
        memset(fft->spectrum, 0, (fft->size / 2 + 1) * sizeof *fft->spectrum);
        for (size_t n = 1; n <= mover->count; n++) {
            const lb_harmonic *h = &mover->harmonic[n - 1];
            fft->spectrum[n] = lb_complex(lb_component(h->cosine, i), -lb_component(h->sine, i)) / 2 *
                               (sampler->factor[n] * shift[n - 1]);
        }

        lb_fft_run(fft);
        for (size_t j = 0; j < fft->size; j++)
            *component_of(&sampler->points[first + j * stride], i) = fft->sample[j];
    }
}

const lb_vec *lb_grid_sample(lb_grid_sampler *sampler, const lb_mover *mover, lb_filter filter,
                             double argument) {
    for (size_t n = 1; n <= mover->count; n++)
        sampler->factor[n] = filter((double)n, argument);

    if (mover->count <= FEW_HARMONICS) {
        sample_few(mover, sampler->size, sampler->factor, sampler->points);
        return sampler->points;
    }

    const size_t stride = sampler->size / sampler->fft.size;
    for (size_t first = 0; first < stride; first++)
        sample_coarse(sampler, mover, first, stride);
    return sampler->points;
}

/* This takes one long transform. Loops are built through it, and coarse grids would change the last bits of
 * the loop that a seed gives. */
lb_vec *lb_fourier_sample(const lb_mover *mover, size_t size, lb_filter filter, double argument) {
    LB_SCOPED(lb_grid_sampler_free) lb_grid_sampler sampler = {0};
    if (!open_sampler(&sampler, mover, size, size))
        return NULL;

    lb_grid_sample(&sampler, mover, filter, argument);
    lb_vec *points = sampler.points;
    sampler.points = NULL;
    return points;
}

double lb_longest(const lb_vec *points, size_t size) {
    double longest2 = 0;
    for (size_t j = 0; j < size; j++)
        longest2 = lb_max(longest2, lb_dot(points[j], points[j]));
    return sqrt(longest2);
}

bool lb_fourier_fit(lb_mover *mover, const lb_vec *points, size_t size) {
    LB_SCOPED(lb_fft_free) lb_fft fft;
    if (!lb_fft_init(&fft, size, true) || !lb_mover_init(mover, &lb_fourier_kind, (size - 1) / 2))
        return false;

    for (int i = 0; i < 3; i++) {
        for (size_t j = 0; j < size; j++)
            fft.sample[j] = lb_component(points[j], i) / (double)size;
        lb_fft_run(&fft);
        *component_of(&mover->mean, i) = creal(fft.spectrum[0]);

        for (size_t n = 1; n <= mover->count; n++) {
            *component_of(&mover->harmonic[n - 1].cosine, i) = 2 * creal(fft.spectrum[n]);
            *component_of(&mover->harmonic[n - 1].sine, i) = -2 * cimag(fft.spectrum[n]);
        }
    }

    return true;
}

double lb_harmonic_size(const lb_mover *mover, size_t n) {
    return hypot(lb_norm(mover->harmonic[n - 1].cosine), lb_norm(mover->harmonic[n - 1].sine));
}

void lb_fourier_integrate(lb_mover *mover, double floor) {
    while (mover->count > 1 && lb_harmonic_size(mover, mover->count) < floor)
        mover->count--;
    for (size_t n = 1; n <= mover->count; n++) {
        const lb_harmonic h = mover->harmonic[n - 1];
        const double factor = lb_harmonic_size(mover, n) < floor / 4 ? 0 : 1 / (LB_TAU * (double)n);
        mover->harmonic[n - 1] = (lb_harmonic){lb_scale(-factor, h.sine), lb_scale(factor, h.cosine)};
    }

    mover->mean = (lb_vec){0, 0, 0};
}

void lb_fourier_scale(lb_mover *mover, double factor) {
    mover->mean = lb_scale(factor, mover->mean);
    for (lb_harmonic *h = mover->harmonic; h < mover->harmonic + mover->count; h++)
        *h = (lb_harmonic){lb_scale(factor, h->cosine), lb_scale(factor, h->sine)};
}

static bool fourier_measure(lb_mover *mover) {
    /* With 32 samples to the top harmonic, a peak between them is under 0.5% higher. */
    static const double BETWEEN_SAMPLES = 1.01;

    while (mover->count > 1 && lb_harmonic_size(mover, mover->count) == 0)
        mover->count--;
    mover->repeat = mover->count;

    for (size_t n = 1; n < mover->count; n++)
        if (lb_harmonic_size(mover, n) != 0)
            mover->repeat = lb_common_divisor(mover->repeat, n);

    const size_t size = lb_power_of_two(32 * mover->count);
    LB_SCOPED(lb_grid_sampler_free) lb_grid_sampler sampler = {0};
    if (!lb_grid_sampler_init(&sampler, mover, size))
        return false;
    mover->radius =
        BETWEEN_SAMPLES * lb_longest(lb_grid_sample(&sampler, mover, lb_filter_derivative, 0), size);

    const lb_vec *tangent = lb_grid_sample(&sampler, mover, lb_filter_derivative, 1);
    mover->speed_defect = 0;
    mover->closure_defect = 0;
    for (size_t j = 0; j < size; j++) {
        const double defect = fabs(lb_norm(tangent[j]) - 1);
        mover->speed_defect = isnan(defect) ? INFINITY : lb_max(mover->speed_defect, defect);
    }

    return true;
}

bool lb_fourier_reduce(const lb_mover *mover, lb_mover *reduced) {
    if (!lb_mover_init(reduced, &lb_fourier_kind, mover->count / mover->repeat))
        return false;

    reduced->mean = mover->mean;
    for (size_t n = 1; n <= reduced->count; n++)
        reduced->harmonic[n - 1] = mover->harmonic[n * mover->repeat - 1];

    lb_fourier_scale(reduced, (double)mover->repeat);
    if (mover->repeat > 1)
        return fourier_measure(reduced);

    reduced->repeat = 1;
    reduced->radius = mover->radius;
    reduced->speed_defect = mover->speed_defect;
    return true;
}

static void fourier_at(const lb_mover *mover, double z, lb_vec *position, lb_vec *tangent) {
    lb_vec jet[2];
    lb_fourier_jet(mover, z, 1, jet);
    *position = jet[0];
    *tangent = jet[1];
}

static void fourier_rotate(lb_mover *mover, lb_vec axis, double angle) {
    for (lb_harmonic *h = mover->harmonic; h < mover->harmonic + mover->count; h++)
        *h = (lb_harmonic){lb_rotate(h->cosine, axis, angle), lb_rotate(h->sine, axis, angle)};
}

const lb_mover_kind lb_fourier_kind = {"fourier", fourier_at, fourier_measure, fourier_rotate};
