#include "integral/sweep.h"

#include <string.h>

#include "base/gauss.h"
#include "integral/design.h"
#include "loop/fourier.h"

/* Up to this mode a recurrence in powers beats the transform; they take the same time near here. */
enum { MOST_POWERS = 96 };
/* The kernel's sharpness for each tap, as Barnett, Magland and af Klinteberg (2019) give it for a doubled
 * grid. */
static const double SHARPNESS = 2.3;
/* The samples' aliases are exp(-ACCURACY), which is below rounding. */
static const double ACCURACY = 38;
/* The error of the transform itself with LB_TAPS taps, measured against plain sums. */
static const double TRANSFORM_ERROR = 2e-14;

/* The spreading kernel at x grid steps from its centre; the grid is twice as fine as the modes need. */
static double bump(double x) {
    const double t = lb_square(2 * x / LB_TAPS);
    return exp(-SHARPNESS * LB_TAPS * t / (1 + sqrt(1 - t)));
}

/* Interpolates each tap at Chebyshev points of the offset, which is in [-1/2, 1/2]. */
static void fit_taps(double (*taps)[LB_TAPS]) {
    enum { N = LB_TAP_DEGREE + 1 };
    for (int t = 0; t < LB_TAPS; t++) {
        double x[N];
        long double c[N];
        for (int i = 0; i < N; i++) {
            x[i] = cos(M_PI * (i + 0.5) / N) / 2;
            c[i] = bump(t - (LB_TAPS - 1) / 2.0 - x[i]);
        }

        for (int p = 1; p < N; p++) /* divided differences, then their expansion in powers */
            for (int i = N - 1; i >= p; i--)
                c[i] = (c[i] - c[i - 1]) / (x[i] - x[i - p]);

        for (int p = N - 2; p >= 0; p--)
            for (int i = p; i < N - 1; i++)
                c[i] -= x[p] * c[i + 1];

        for (int p = 0; p < N; p++)
            taps[p][t] = (double)c[p];
    }
}

static void find_corrections(lb_sweep *sweep) {
    enum { N = 40 };
    double x[N];
    double weight[N];
    lb_gauss_rule(N, x, weight);

    for (int i = 0; i < N; i++) {
        x[i] *= LB_TAPS / 2.0;
        weight[i] *= LB_TAPS * bump(x[i]);
    }

    for (size_t m = 1; m <= sweep->top; m++) {
        const double frequency = (double)m / (double)sweep->fft.size;
        double transform = 0;
        for (int i = 0; i < N; i++)
            transform += weight[i] * cos(LB_TAU * frequency * x[i]);
        sweep->correction[m - 1] = lb_turn(-frequency * (LB_TAPS / 2.0 - 1)) / transform;
    }
}

static bool take_samples(lb_sweep *sweep) {
    lb_samples *s = &sweep->samples;
    s->count = lb_padded((size_t)lb_design_real(sweep->curve, (double)sweep->top, ACCURACY));
    s->width = sweep->values == LB_I_VALUES ? 4 : LB_ALL_VALUES;
    s->z = calloc((4 + s->width) * s->count, sizeof(double));
    if (!s->z)
        return false;

    for (size_t i = 0; i < 3; i++)
        s->position[i] = s->z + (i + 1) * s->count;
    s->value = s->z + 4 * s->count;

    for (size_t j = 0; j < s->count; j++) {
        lb_vec jet[2];
        double value[LB_ALL_VALUES];
        s->z[j] = ((double)j - (double)s->count / 2) / (double)s->count;
        lb_fourier_jet(&sweep->curve->mover, s->z[j], 1, jet);

        for (int i = 0; i < 3; i++)
            s->position[i][j] = lb_component(jet[0], i);
        lb_real_prefactors(jet[0], lb_scale(1 / (double)s->count, jet[1]), value);
        memcpy(s->value + j * s->width, value, (size_t)sweep->values * sizeof *value);
    }

    return true;
}

bool lb_sweep_prepare(lb_sweep *sweep, const lb_curve *curve, size_t top, int values) {
    if (sweep->work && sweep->curve == curve && sweep->top == top && sweep->values == values)
        return true;

    lb_sweep_free(sweep);
    *sweep = (lb_sweep){.curve = curve, .top = top, .values = values};

    const lb_samples *s = &sweep->samples;
    if (!take_samples(sweep))
        return false;
    sweep->result = calloc(top * s->width, sizeof *sweep->result);
    if (!sweep->result)
        return false;

    if (top <= MOST_POWERS) {
        sweep->work = calloc((4 + s->width) * s->count, sizeof(double));
        for (size_t at = 0; sweep->work && at < s->width * s->count; at++)
            sweep->work[(4 + at % s->width) * s->count + at / s->width] = s->value[at];
        return sweep->work != NULL;
    }

    sweep->correction = calloc(top, sizeof *sweep->correction);
    if (!sweep->correction || !lb_fft_init(&sweep->fft, lb_fft_good_size(4 * top), true))
        return false;

    fit_taps(sweep->taps);
    find_corrections(sweep);
    sweep->work = aligned_alloc(64, (sweep->fft.size + LB_TAPS) * s->width * sizeof(double));
    return sweep->work != NULL;
}

void lb_sweep_free(lb_sweep *sweep) {
    free(sweep->samples.z);
    free(sweep->work);
    free(sweep->result);
    free(sweep->correction);
    lb_fft_free(&sweep->fft);
    *sweep = (lb_sweep){0};
}

/* docs/performance.md has the transform's time for each point, beside FINUFFT's. */
void lb_sweep_run(lb_sweep *sweep, const lb_kernels *kernels, lb_vec k) {
    const size_t size = sweep->fft.size;
    const size_t width = sweep->samples.width;
    double *const grid = sweep->work;
    if (!sweep->correction) {
        kernels->powers(&sweep->samples, k, sweep->top, sweep->work, sweep->result);
        return;
    }

    memset(grid, 0, (size + LB_TAPS) * width * sizeof *grid);
    kernels->spread(&sweep->samples, k, (const double(*)[LB_TAPS])sweep->taps, size, grid);
    for (size_t at = 0; at < LB_TAPS * width; at++)
        grid[at] += grid[size * width + at];

    for (size_t i = 0; i < (size_t)sweep->values; i++) {
        for (size_t row = 0; row < size; row++)
            sweep->fft.sample[row] = grid[row * width + i];
        lb_fft_run(&sweep->fft);
        for (size_t m = 1; m <= sweep->top; m++)
            sweep->result[(m - 1) * width + i] = conj(sweep->fft.spectrum[m]) * sweep->correction[m - 1];
    }
}

void lb_sweep_result(const lb_sweep *sweep, size_t mode, lb_integral *out) {
    const lb_mover *mover = &sweep->curve->mover;
    const double complex *result = sweep->result + (mode - 1) * sweep->samples.width;
    for (int i = 0; i < sweep->values; i++)
        out->value[i] = result[i];

    /* The samples' phases are rounded independently, so their errors add as a random walk. */
    const double phase_error = lb_phase_error(mover, (double)mode);
    out->err_across =
        TRANSFORM_ERROR + (phase_error + 8 * DBL_EPSILON * (double)mode) / sqrt((double)sweep->samples.count);
    out->err_fringe = 0;
    out->err = out->err_across + phase_error * lb_length(out->value);
}
