#include "integral/bend.h"

#include <string.h>

#include "loop/fourier.h"

/* A mover with fewer harmonics turns evenly enough for a straight line, which takes no time to design. */
enum { FEWEST_HARMONICS = 8 };

/* A bent line is higher than a straight one by about this factor at most. At modes so low that all its points
 * would still be live, it saves less than its design costs. */
static const double MOST_RISE = 2;

/* The ceiling is the height at which the integrand may grow by this share of the accuracy. The count of live
 * points changes by under 10% from 0.3 to 0.8. */
static const double CEILING_GROWTH = 0.5;
/* Theodorsen's iteration needs a slope below 1. With STEEPEST it settles in ROUNDS half steps. */
static const double STEEPEST = 0.5;
enum { ROUNDS = 12 };
/* The ceiling's corners are rounded over this share of its mean height, and the map then needs no harmonics
 * above MAP_HARMONICS over that height. */
static const double ROUNDING_WIDTH = 0.15;
static const double MAP_HARMONICS = 3;
/* The ceiling is sampled this many times in the length of its least height. A mode that needs more than
 * MOST_SAMPLES is so high that a straight line has few live points. */
static const double SAMPLES_IN_A_HEIGHT = 4;
enum { MOST_SAMPLES = 4096 };

/* The upper alias is bounded on one of these lines, as shares of the ceiling. A rough look picks the line,
 * and a close one gives the bound. The constants below give their numbers of samples in the period of the top
 * harmonic, and MARGIN covers the maxima between those. */
static const double UPPER_LINES[] = {1, 0.9, 0.8};
enum { ROUGH_SAMPLES = 2, CLOSE_SAMPLES = 16 };
static const double MARGIN = 1.05;
/* The line of integration lies at most this share of the way up to the line of the alias's bound. Its growth
 * is then an eighth as large. */
static const double HIGHEST_SHARE = 0.5;

void lb_bend_free(lb_bend *bend) {
    lb_mover_free(&bend->shift);
}

static void continue_to(const lb_kernels *kernels, const lb_mover *mover, const double x[LB_LANES],
                        const double complex shift[LB_LANES], lb_complex_lanes *out) {
    double re[LB_LANES];
    double im[LB_LANES];
    double size = 1;

    for (int lane = 0; lane < LB_LANES; lane++) {
        if (lane == 0 || cimag(shift[lane]) != cimag(shift[lane - 1]))
            size = exp(-LB_TAU * cimag(shift[lane]));

        double complex turn = size * lb_turn(x[lane]);
        if (creal(shift[lane]) != 0)
            turn *= lb_turn(creal(shift[lane]));
        re[lane] = creal(turn);
        im[lane] = cimag(turn);
    }
    kernels->continued(mover, re, im, out);
}

void lb_bend_sample(const lb_bend *bend, const lb_curve *curve, const lb_kernels *kernels, int64_t first,
                    lb_bend_points *out) {
    const int64_t points = bend->design.points;
    double x[LB_LANES];
    for (int lane = 0; lane < LB_LANES; lane++) {
        const int64_t j = first + lane;
        x[lane] = (double)(2 * j > points ? j - points : j) / (double)points;
        out->shift[lane] = lb_complex(0, bend->design.height);
        out->slope[lane] = 1;
    }

    if (bend->shift.count > 0) {
        lb_complex_lanes map;
        continue_to(kernels, &bend->shift, x, out->shift, &map);
        for (int lane = 0; lane < LB_LANES; lane++) {
            out->shift[lane] += lb_complex(map.position_re.x[lane], map.position_im.x[lane]);
            out->slope[lane] += lb_complex(map.tangent_re.x[lane], map.tangent_im.x[lane]);
        }
    }
    continue_to(kernels, &curve->mover, x, out->shift, &out->mover);
}

/* The highest rung on which Im a is nowhere longer than the height by more than `growth`. */
static int highest_safe_rung(const lb_curve *curve, double growth) {
    int rung = curve->top_rung;
    while (rung < LB_RUNGS - 1 && curve->rung[rung].growth > growth)
        rung++;
    return rung;
}

/* Sets ceiling[j] to the height above z = j / size at which Im a first exceeds the height by the allowed
 * growth. */
static bool find_ceiling(const lb_curve *curve, double growth, size_t size, double *ceiling) {
    const lb_mover *mover = &curve->mover;
    LB_OWNED lb_vec *tangent = malloc(size * sizeof *tangent);
    LB_OWNED double *below =
        calloc(size, sizeof *below); /* the growth at ceiling[j]; -1 once that is final */
    LB_SCOPED(lb_grid_sampler_free) lb_grid_sampler sampler = {0};
    if (!tangent || !below || !lb_grid_sampler_init(&sampler, mover, size))
        return false;
    memcpy(tangent, lb_grid_sample(&sampler, mover, lb_filter_derivative, 1), size * sizeof *tangent);

    const int lowest = highest_safe_rung(curve, growth);
    size_t open = size;
    for (int rung = lowest; open > 0 && rung >= curve->top_rung; rung--) {
        const double height = curve->rung[rung].height;
        const lb_vec *lift = lb_grid_sample(&sampler, mover, lb_filter_lift, height);

        for (size_t j = 0; j < size; j++) {
            if (below[j] < 0)
                continue;

            const double own = lb_max(lb_lift_growth(tangent[j], lift[j], height), DBL_EPSILON * growth);
            if (own <= growth || rung == lowest) {
                ceiling[j] = height;
                below[j] = lb_min(own, growth);
            } else {
                ceiling[j] += (height - ceiling[j]) * log(growth / below[j]) / log(own / below[j]);
                below[j] = -1;
                open--;
            }
        }
    }
    return true;
}

/* Lowers the ceiling until no slope is above STEEPEST. Twice round in each sense carries a dip across z = 0.
 */
static void limit_slopes(double *ceiling, size_t size) {
    const double rise = STEEPEST / (double)size;
    for (size_t j = 1; j < 2 * size; j++)
        ceiling[j % size] = lb_min(ceiling[j % size], ceiling[(j - 1) % size] + rise);
    for (size_t j = 2 * size - 1; j > 0; j--)
        ceiling[(j - 1) % size] = lb_min(ceiling[(j - 1) % size], ceiling[j % size] + rise);
}

static double ceiling_at(const double *ceiling, size_t size, double z) {
    const double place = (z - floor(z)) * (double)size;
    const size_t j = (size_t)place;
    const double share = place - (double)j;
    return (1 - share) * ceiling[j % size] + share * ceiling[(j + 1) % size];
}

/* Theodorsen's iteration for the map that takes the line Im w = *height to the ceiling. Given Re z along that
 * line, the ceiling gives Im z, and Re z - Re w is its harmonic conjugate. */
static bool map_to_ceiling(const double *ceiling, size_t size, lb_mover *shift, double *height) {
    LB_SCOPED(lb_fft_free) lb_fft forward = {0};
    LB_SCOPED(lb_fft_free) lb_fft backward = {0};
    LB_OWNED double *sideways = calloc(size, sizeof *sideways);
    if (!sideways || !lb_fft_init(&forward, size, true) || !lb_fft_init(&backward, size, false) ||
        !lb_mover_init(shift, &lb_fourier_kind, size / 2 - 1))
        return false;

    for (int round = 0; round < ROUNDS; round++) {
        for (size_t j = 0; j < size; j++)
            forward.sample[j] =
                ceiling_at(ceiling, size, (double)j / (double)size + sideways[j]) / (double)size;
        lb_fft_run(&forward);
        *height = creal(forward.spectrum[0]);

        shift->count = lb_fewer((size_t)ceil(MAP_HARMONICS / *height), size / 2 - 1);
        memset(backward.spectrum, 0, (size / 2 + 1) * sizeof *backward.spectrum);
        for (size_t n = 1; n <= shift->count; n++) {
            const double depth = LB_TAU * (double)n * *height;
            const double complex term = -lb_times_i(forward.spectrum[n]) *
                                        (exp(-lb_square(ROUNDING_WIDTH * depth) / 2) / sinh(depth));
            shift->harmonic[n - 1] = (lb_harmonic){{2 * creal(term), 0, 0}, {-2 * cimag(term), 0, 0}};
            backward.spectrum[n] = term * cosh(depth);
        }

        lb_fft_run(&backward);
        for (size_t j = 0; j < size; j++)
            sideways[j] = (sideways[j] + backward.sample[j]) / 2;
    }
    return true;
}

/* What is being designed. */
typedef struct {
    const lb_curve *curve;
    const lb_kernels *kernels;
    double rate, accuracy; /* the rate is 2 pi m */
    lb_bend bend;
} designer;

/* The log of the integrand's largest size on the line Im w = height. M has two factors that grow. */
static double size_on(const designer *d, double height, int samples_for_a_harmonic) {
    const size_t harmonics =
        d->curve->mover.count > d->bend.shift.count ? d->curve->mover.count : d->bend.shift.count;
    const lb_bend line = {{height, samples_for_a_harmonic * (int64_t)harmonics}, .shift = d->bend.shift};
    double growth = 0;
    double tangent_growth = 1;

    for (int64_t first = 0; first < line.design.points; first += LB_LANES) {
        lb_bend_points at;
        lb_bend_sample(&line, d->curve, d->kernels, first, &at);

        for (int lane = 0; lane < LB_LANES; lane++) {
            const lb_vec re = lb_lane(&at.mover.tangent_re, lane);
            const lb_vec im = lb_lane(&at.mover.tangent_im, lane);
            const double own_growth = lb_norm(lb_lane(&at.mover.position_im, lane)) - cimag(at.shift[lane]);
            const double own_swell = (lb_dot(re, re) + lb_dot(im, im)) * sqrt(lb_abs2(at.slope[lane]));
            if (!isfinite(own_growth + own_swell))
                return INFINITY;

            growth = lb_max(growth, own_growth);
            tangent_growth = lb_max(tangent_growth, own_swell);
        }
    }
    return d->rate * MARGIN * growth + log(MARGIN * tangent_growth);
}

/* The mean number of live points over the sky: those within a distance d are a share d^2 / 4. */
static double live_points(const designer *d, double height, double points) {
    return points * lb_min(1, d->accuracy / (2 * d->rate * height));
}

/* The best line of integration below a bounding line on which the integrand is at most exp(size). On the real
 * axis it is at most dz/dw. */
static double design_below(const designer *d, double upper, double size, lb_design *design) {
    double steepest = 1;
    for (size_t n = 1; n <= d->bend.shift.count; n++)
        steepest += LB_TAU * (double)n * lb_harmonic_size(&d->bend.shift, n);

    const double lower_alias = d->accuracy + log(steepest);
    const double upper_alias = d->accuracy + size;
    const double heights[2] = {upper * lower_alias / (lower_alias + upper_alias), upper * HIGHEST_SHARE};
    double fewest = INFINITY;

    for (int i = 0; i < 2; i++) {
        const double points =
            ceil(lb_max(lower_alias / heights[i], upper_alias / (upper - heights[i])) / LB_TAU);
        const double live = live_points(d, heights[i], points);
        if (points < INT32_MAX && live < fewest) {
            fewest = live;
            *design = (lb_design){heights[i], (int64_t)points};
        }
    }
    return fewest;
}

static double design_under_ceiling(designer *d, double ceiling) {
    double upper = ceiling;
    double fewest = INFINITY;
    for (size_t i = 0; i < LB_COUNT(UPPER_LINES); i++) {
        const double height = UPPER_LINES[i] * ceiling;
        const double live = design_below(d, height, size_on(d, height, ROUGH_SAMPLES), &d->bend.design);
        if (live > fewest)
            break;

        fewest = live;
        upper = height;
    }
    return design_below(d, upper, size_on(d, upper, CLOSE_SAMPLES), &d->bend.design);
}

/* lb_design_line gives the fewest points, and a higher line may have fewer that are live. */
static double design_straight(const designer *d, lb_design *best) {
    const lb_curve *curve = d->curve;
    *best = lb_design_line(curve, d->rate / LB_TAU, d->accuracy);
    double fewest = live_points(d, best->height, (double)best->points);

    for (const lb_rung *rung = curve->rung + curve->top_rung;
         rung < curve->rung + LB_RUNGS && rung->height > best->height; rung++) {
        const double size = d->rate * rung->growth + 2 * rung->tangent_growth;
        if (size > d->accuracy)
            continue;

        lb_design design = {0};
        const double live = design_below(d, rung->height, size, &design);
        if (live < fewest) {
            fewest = live;
            *best = design;
        }
    }
    return fewest;
}

bool lb_bend_design(lb_bend *bend, const lb_curve *curve, const lb_kernels *kernels, double mode,
                    double accuracy) {
    lb_bend_free(bend);
    designer d = {curve, kernels, LB_TAU * mode, accuracy};
    bend->live = design_straight(&d, &bend->design);

    const double growth = CEILING_GROWTH * accuracy / d.rate;
    const double least_height = curve->rung[highest_safe_rung(curve, growth)].height;
    const double samples = lb_max(SAMPLES_IN_A_HEIGHT / least_height, 2 * (double)curve->mover.count + 1);
    const bool all_live = 2 * d.rate * MOST_RISE * bend->design.height < accuracy;
    if (curve->mover.count < FEWEST_HARMONICS || samples > MOST_SAMPLES || all_live)
        return true;

    const size_t size = lb_power_of_two((size_t)samples);
    LB_OWNED double *ceiling = calloc(size, sizeof *ceiling);
    if (!ceiling || !find_ceiling(curve, growth, size, ceiling))
        return false;
    limit_slopes(ceiling, size);

    double height;
    const bool mapped = map_to_ceiling(ceiling, size, &d.bend.shift, &height);
    d.bend.live = mapped ? design_under_ceiling(&d, height) : INFINITY;

    if (d.bend.live < bend->live)
        *bend = d.bend;
    else
        lb_bend_free(&d.bend);
    return mapped;
}
