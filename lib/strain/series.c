#include "strain/series.h"

#include "base/fft.h"

/* The taper is an error function, which spans this many of its widths from 1 to 0 within 1e-14. A second one
 * ends at this share of the modes, and their difference shows where modes near the top still matter. */
static const double TAPER_WIDTHS = 11;
static const double SECOND_TAPER = 0.75;
/* The difference between the two tapered sums oscillates, with about ten points to a wave. Its largest value
 * within this many points, times the factor, bounds the error of the first taper, even on a cusp, whose modes
 * fall only as m^(-4/3). */
enum { ENVELOPE_REACH = 12 };
static const double REMAINDER_FACTOR = 25;
/* The kernel and the transform lose this share of the amplitudes' sum. */
static const double ROUNDING = 2e-13;

void lb_gaussian_taps(double centre, double height[LB_GAUSSIAN_TAPS]) {
    const double first = 1 - LB_GAUSSIAN_REACH - centre;
    const double shrink = exp(-1 / LB_GAUSSIAN_VARIANCE);
    double value = exp(-first * first / (2 * LB_GAUSSIAN_VARIANCE)) / sqrt(LB_TAU * LB_GAUSSIAN_VARIANCE);
    double ratio = exp(-(2 * first + 1) / (2 * LB_GAUSSIAN_VARIANCE));

    for (int i = 0; i < LB_GAUSSIAN_TAPS; i++) {
        height[i] = value;
        value *= ratio;
        ratio *= shrink;
    }
}

double lb_gaussian_damping(double frequency) {
    return exp(-lb_square(LB_TAU * frequency) * LB_GAUSSIAN_VARIANCE / 2);
}

static double taper(double share_of_top) {
    return erfc(TAPER_WIDTHS * (share_of_top - 0.5)) / 2;
}

/* grid = the sum of weight[i] times mode i + 1, at even steps over the period. */
static void transform(lb_fft *fft, const lb_mode_strain *modes, const double *weight, size_t count,
                      double complex *grid) {
    for (int cross = 0; cross < 2; cross++) {
        for (size_t n = 0; n <= fft->size / 2; n++)
            fft->spectrum[n] = 0;
        for (size_t i = 0; i < count; i++)
            fft->spectrum[i + 1] = weight[i] * conj(cross ? modes[i].h.cross : modes[i].h.plus);

        lb_fft_run(fft);
        for (size_t j = 0; j < fft->size; j++)
            grid[j] = cross ? lb_complex(creal(grid[j]), fft->sample[j]) : fft->sample[j];
    }
}

/* The bound is found with the series' grid as work space. */
static bool bound_remainder(lb_series *series, lb_fft *fft, const lb_mode_strain *modes, double *weight,
                            size_t count) {
    const size_t size = series->size;
    series->remainder = calloc(size, sizeof(double));
    if (!series->remainder)
        return false;

    for (size_t i = 0; i < count; i++) {
        const double share = (double)(i + 1) / (double)count;
        weight[i] = taper(share) - taper(share / SECOND_TAPER);
    }
    transform(fft, modes, weight, count, series->grid);

    double *square = fft->sample;
    for (size_t j = 0; j < size; j++)
        square[j] = lb_abs2(series->grid[j]);

    for (size_t j = 0; j < size; j++) {
        double largest = 0;
        for (size_t i = j + size - ENVELOPE_REACH; i <= j + size + ENVELOPE_REACH; i++)
            largest = lb_max(largest, square[i & (size - 1)]);
        series->remainder[j] = REMAINDER_FACTOR * sqrt(largest);
    }
    return true;
}

bool lb_series_init(lb_series *series, const lb_mode_strain *modes, size_t count, bool tapered) {
    enum { POINTS_TO_A_WAVE = 4, FEWEST_POINTS = 64 };
    lb_series_free(series);
    series->size =
        lb_power_of_two(POINTS_TO_A_WAVE * count < FEWEST_POINTS ? FEWEST_POINTS : POINTS_TO_A_WAVE * count);
    series->grid = calloc(series->size, sizeof *series->grid);

    LB_OWNED double *weight = calloc(count + 1, sizeof *weight);
    LB_SCOPED(lb_fft_free) lb_fft fft = {0};
    if (!series->grid || !weight || !lb_fft_init(&fft, series->size, false))
        return false;
    if (tapered && !bound_remainder(series, &fft, modes, weight, count))
        return false;

    for (size_t i = 0; i < count; i++) {
        const double mode = (double)(i + 1);
        const double kept = tapered ? taper(mode / (double)count) : 1;
        weight[i] = kept / lb_gaussian_damping(mode / (double)series->size);
        series->error +=
            2 * kept *
            (modes[i].error + ROUNDING * sqrt(lb_abs2(modes[i].h.plus) + lb_abs2(modes[i].h.cross)));
    }
    transform(&fft, modes, weight, count, series->grid);
    return true;
}

void lb_series_free(lb_series *series) {
    free(series->grid);
    free(series->remainder);
    *series = (lb_series){0};
}

lb_strain lb_series_at(const lb_series *series, double time) {
    const size_t mask = series->size - 1;
    const double place = (2 * time - floor(2 * time)) * (double)series->size;
    const size_t below = (size_t)place;
    double height[LB_GAUSSIAN_TAPS];
    lb_gaussian_taps(place - (double)below, height);

    lb_strain strain = {0, series->error};
    for (size_t i = 0; i < LB_GAUSSIAN_TAPS; i++)
        strain.h += height[i] * series->grid[(below + series->size + i + 1 - LB_GAUSSIAN_REACH) & mask];

    if (series->remainder)
        strain.error += series->remainder[below & mask];
    return strain;
}
