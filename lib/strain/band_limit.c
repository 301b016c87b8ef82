/* Samples with nothing above half their rate. If few modes lie below that, they are summed. Otherwise the
 * waveform is followed by polynomials, on panels that shrink towards each burst, and those are filtered:
 * first by a narrow Gaussian onto a grid of twice the rate, and then by a long filter that undoes the
 * Gaussian and cuts. */
#include "base/gauss.h"
#include "base/threads.h"
#include "strain/kink_pairs.h"
#include "strain/sampler.h"

/* Modes are summed up to these numbers, which take a few tenths of a second. */
static const double MOST_SMOOTH_MODES = 1 << 19;
static const double MOST_KINKED_MODES = 1 << 13;

/* The cut is an error function, from 1 to 0 within 1e-9 between these shares of the rate. Its kernel falls
 * below 1e-13 within FILTER_REACH samples. */
static const double PASSED = 0.45;
static const double STOPPED = 0.5;
static const double CUT_WIDTHS = 8.6;
enum { FILTER_REACH = 300, FILTER_TAPS = 2 * FILTER_REACH + 1 };

/* A panel has this many Chebyshev points. It is not split below this share of a step: what it then misses of
 * a cusp is that share to the power 4/3 of the signal at the top frequency. */
enum { POINTS = 16 };
static const double NARROWEST_PANEL = 1. / 1024;
/* If the errors across a panel vary by less than this factor, any cusp is at least a tenth of the panel away.
 */
static const double ERROR_GROWTH = 5;
/* A step must be this many times the rounding of the time. */
static const double FINEST_STEP = 30;
enum { MOST_PANELS = 1 << 22 };

static double modes_below_half(double step) {
    return ceil(1 / (4 * step) * (1 - 4 * DBL_EPSILON)) - 1;
}

static bool sums_modes(const lb_loop *loop, double step) {
    return modes_below_half(step) <= (lb_loop_is_smooth(loop) ? MOST_SMOOTH_MODES : MOST_KINKED_MODES);
}

double lb_band_limit_kept(const lb_loop *loop, double step) {
    return sums_modes(loop, step) ? 1 : PASSED / STOPPED;
}

static int sum_modes(lb_sampler *sampler, double first, double step, size_t count, lb_strain *out,
                     lb_report *report) {
    if (!sampler->series.size) {
        const size_t modes = (size_t)modes_below_half(step);
        LB_OWNED lb_mode_strain *amplitudes = calloc(modes + 1, sizeof *amplitudes);
        if (!amplitudes)
            return LB_NO_MEMORY(report);

        if (modes > 0)
            LB_TRY(lb_amplitudes_up_to(sampler->waveform, modes, amplitudes, report));
        if (!lb_series_init(&sampler->series, amplitudes, modes, false))
            return LB_NO_MEMORY(report);
    }

    for (size_t i = 0; i < count; i++)
        out[i] = lb_series_at(&sampler->series, first + (double)i * step);
    return LB_OK;
}

/* A panel of the waveform, whose ends are in steps from the first sample. */
typedef struct {
    double from, to;
    int terms;
    double complex coefficient[POINTS]; /* of the Chebyshev polynomials */
    double error;
    bool resolved;
} panel;
typedef LB_LIST(panel) panels;

enum { GAUSS_NODES = 10 };

typedef struct {
    lb_waveform waveform; /* with the finest tolerance, since a burst is a tiny part of the strain */
    double first, step;
    double complex offset; /* taken off everything, so that the filter's rounding is that of the burst */
    panels open;
    double node[GAUSS_NODES], weight[GAUSS_NODES];

    /* The grid of half steps, whose point 0 is `margin` points before the first sample. */
    size_t margin, size;
    double complex *grid;
    double *error;
} filtering;

static void filtering_free(filtering *f) {
    free(f->open.item);
    free(f->grid);
    free(f->error);
}

static double complex panel_at(const panel *p, double place) {
    const double x = (2 * place - p->from - p->to) / (p->to - p->from);
    double complex next = 0;
    double complex after = 0;

    for (int n = p->terms - 1; n > 0; n--) {
        const double complex own = p->coefficient[n] + 2 * x * next - after;
        after = next;
        next = own;
    }
    return p->coefficient[0] + x * next - after;
}

/* Each stretch of up to one step takes a Gauss rule, and each of its nodes is spread by the Gaussian. */
static void spread_panel(filtering *f, const panel *p) {
    const int64_t stretches = (int64_t)ceil(p->to - p->from);
    const double width = (p->to - p->from) / (double)stretches;

    for (int64_t s = 0; s < stretches; s++)
        for (size_t n = 0; n < GAUSS_NODES; n++) {
            const double place = p->from + width * ((double)s + f->node[n]);
            const double weight = 2 * width * f->weight[n];
            const double complex value = weight * panel_at(p, place);

            const double below = floor(2 * place);
            const size_t at = (size_t)(below + (double)f->margin);
            double height[LB_GAUSSIAN_TAPS];
            lb_gaussian_taps(2 * place - below, height);
            for (size_t i = 0; i < LB_GAUSSIAN_TAPS; i++)
                f->grid[at + 1 + i - LB_GAUSSIAN_REACH] += height[i] * value;
            f->error[at] += weight * p->error;
        }
}

static int fit_panel(void *context, size_t item, int thread, lb_report *report) {
    (void)thread;
    const filtering *f = context;
    panel *p = &f->open.item[item];
    double least_error = INFINITY;
    double greatest_error = 0;

    p->terms = POINTS;
    for (int i = 0; i < POINTS; i++) {
        const double angle = M_PI * i / (POINTS - 1);
        const double place = (p->from + p->to + (p->to - p->from) * cos(angle)) / 2;
        const lb_strain strain = lb_waveform_at(&f->waveform, f->first + place * f->step);
        if (isinf(strain.error))
            return LB_NO_MEMORY(report);

        const double weight = (i == 0 || i == POINTS - 1 ? 1.0 : 2.0) / (POINTS - 1);
        for (int n = 0; n < POINTS; n++)
            p->coefficient[n] +=
                (n == 0 || n == POINTS - 1 ? weight / 2 : weight) * cos(n * angle) * (strain.h - f->offset);
        least_error = lb_min(least_error, strain.error);
        greatest_error = lb_max(greatest_error, strain.error);
        p->error += strain.error / POINTS;
    }

    const double tail = cabs(p->coefficient[POINTS - 1]) + cabs(p->coefficient[POINTS - 2]) +
                        cabs(p->coefficient[POINTS - 3]);
    const double narrowest = lb_max(NARROWEST_PANEL, 2 * lb_waveform_blur(&f->waveform, f->first) / f->step);

    /* Near a burst the samples' errors are large, and the coefficients could fall below them without
     * resolving it. */
    const bool far_from_bursts = greatest_error < ERROR_GROWTH * least_error;
    p->resolved = (far_from_bursts && tail <= least_error) || p->to - p->from <= narrowest;
    p->error += tail;
    return LB_OK;
}

static int follow_curve(filtering *f, double from, double to, int threads, lb_report *report) {
    /* No first panel is longer than this share of the loop's period. */
    static const double LONGEST = 1. / 64;
    const double pieces = ceil((to - from) * 2 * f->step / LONGEST);
    for (size_t i = 0; i < (size_t)pieces; i++)
        if (!LB_PUSH(&f->open, ((panel){from + (to - from) * (double)i / pieces,
                                        from + (to - from) * (double)(i + 1) / pieces})))
            return LB_NO_MEMORY(report);

    while (f->open.count) {
        const size_t count = f->open.count;
        if (count > MOST_PANELS / POINTS)
            return LB_FAIL(
                report,
                "the waveform has too many bursts in these samples to be filtered; give a higher --rate");
        LB_TRY(lb_parallel_for(count, threads, fit_panel, f, report));

        LB_OWNED panels fitted = f->open;
        f->open = (panels){0};
        for (const panel *p = fitted.item; p < fitted.item + count; p++) {
            const double middle = (p->from + p->to) / 2;
            if (p->resolved)
                spread_panel(f, p);
            else if (!LB_PUSH(&f->open, ((panel){p->from, middle})) ||
                     !LB_PUSH(&f->open, ((panel){middle, p->to})))
                return LB_NO_MEMORY(report);
        }
    }
    return LB_OK;
}

/* A polygon's panels are straight, from each pair of kinks to the next. */
static int follow_lines(filtering *f, lb_sampler *sampler, double from, double to, lb_report *report) {
    LB_OWNED lb_doubles times = {0};
    if (!LB_PUSH(&times, f->first + from * f->step))
        return LB_NO_MEMORY(report);
    LB_TRY(lb_kink_pairs_list(&f->waveform, times.item[0], f->first + to * f->step, MOST_PANELS, &times,
                              report));

    LB_OWNED lb_strain *strain = calloc(times.count + 1, sizeof *strain);
    if (!strain || !LB_PUSH(&times, f->first + to * f->step))
        return LB_NO_MEMORY(report);
    LB_TRY(lb_sample_times(sampler, times.item, times.count, strain, report));

    for (size_t i = 0; i + 1 < times.count; i++) {
        const panel p = {.from = lb_max((times.item[i] - f->first) / f->step, from),
                         .to = lb_min((times.item[i + 1] - f->first) / f->step, to),
                         .terms = 2,
                         .coefficient = {(strain[i].h + strain[i + 1].h) / 2 - f->offset,
                                         (strain[i + 1].h - strain[i].h) / 2},
                         .error = lb_max(strain[i].error, strain[i + 1].error)};
        if (p.to > p.from)
            spread_panel(f, &p);
    }
    return LB_OK;
}

/* The filter on the grid of half steps, from its middle tap out. The trapezoid rule is exact for it. */
static void design_filter(double tap[FILTER_TAPS]) {
    enum { FREQUENCIES = 4 * FILTER_TAPS, HIGHEST = FREQUENCIES * 27 / 100 };
    for (int n = 0; n < FILTER_TAPS; n++)
        tap[n] = 1.0 / FREQUENCIES;

    for (int i = 1; i <= HIGHEST; i++) {
        const double frequency = (double)i / FREQUENCIES; /* in a half step */
        const double cut =
            erfc(CUT_WIDTHS * (2 * frequency - (PASSED + STOPPED) / 2) / (STOPPED - PASSED)) / 2;
        const double response = 2 * cut / lb_gaussian_damping(frequency) / FREQUENCIES;
        for (int n = 0; n < FILTER_TAPS; n++)
            tap[n] += response * cos(LB_TAU * (i * n % FREQUENCIES) / FREQUENCIES);
    }
}

static void apply_filter(const filtering *f, size_t count, lb_strain *out) {
    double tap[FILTER_TAPS];
    design_filter(tap);

    for (size_t i = 0; i < count; i++) {
        const double complex *grid = f->grid + f->margin + 2 * i;
        const double *error = f->error + f->margin + 2 * i;
        lb_strain sum = {tap[0] * grid[0], error[0]};

        /* The Gaussian and the filter together are a sinc, under an envelope. */
        for (int n = 1; n < FILTER_TAPS; n++) {
            sum.h += tap[n] * (grid[n] + grid[-n]);
            sum.error += (error[n] + error[-n]) / (M_PI * n);
        }
        out[i] =
            (lb_strain){f->offset + sum.h, sum.error + 1e-12 * cabs(sum.h) + DBL_EPSILON * cabs(f->offset)};
    }
}

int lb_sample_band_limited(lb_sampler *sampler, double first, double step, size_t count, lb_strain *out,
                           lb_report *report) {
    const lb_waveform *waveform = sampler->waveform;
    if (sums_modes(waveform->loop, step))
        return sum_modes(sampler, first, step, count, out, report);

    const double blur = lb_waveform_blur(waveform, fabs(first) + (double)count * step);
    if (step < FINEST_STEP * blur / 2)
        return LB_FAIL(
            report,
            "the step is %.2g of the loop's length, and double precision resolves only %.2g; give a lower "
            "--rate, or a shorter loop",
            step, FINEST_STEP * blur / 2);

    const double reach = FILTER_REACH + LB_GAUSSIAN_REACH;
    LB_SCOPED(filtering_free) filtering f = {.waveform = *waveform, .first = first, .step = step};
    lb_gauss_rule(GAUSS_NODES, f.node, f.weight);
    f.waveform.tolerance = 0;
    f.offset = lb_waveform_at(waveform, first + (double)count * step / 2).h;
    f.margin = 2 * (size_t)reach + LB_GAUSSIAN_TAPS;
    f.size = 2 * (count + f.margin);
    f.grid = calloc(f.size, sizeof *f.grid);
    f.error = calloc(f.size, sizeof *f.error);
    if (!f.grid || !f.error)
        return LB_NO_MEMORY(report);

    if (lb_loop_is_polygon(waveform->loop))
        LB_TRY(follow_lines(&f, sampler, -reach, (double)count + reach, report));
    else
        LB_TRY(follow_curve(&f, -reach, (double)count + reach, sampler->threads, report));

    apply_filter(&f, count, out);
    return LB_OK;
}
