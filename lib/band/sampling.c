#include "band/sampling.h"

#include "band/pilot.h"
#include "base/estimate.h"
#include "base/limits.h"
#include "base/solve.h"
#include "base/threads.h"

/* The fewest directions in a replicate, and the fewest times that it meets each mode that is listed by
 * itself. With fewer, its distribution is too skewed for Student's factor. */
static const double FEWEST_DIRECTIONS = 48;
static const double FEWEST_FOR_A_MODE = 6;

/* A pilot grows until it is this share of the sum. A larger one costs time. A smaller one misses the
 * lattice's gain over plain sampling, and so makes the sum larger than it need be. */
static const double PILOT_SHARE = 0.07;

/* The scatter is planned to take SHARE of the tolerance; the rest is for the integrals, the rings and the
 * tail. The pilot's variance may be low by chance, and LUCK of its standard deviations are allowed for. With
 * less, sums overshoot their tolerance more often. */
static const double PLANNED_SHARE = 0.95;
static const double PILOT_LUCK = 0.8;

/* Faint bands add nothing to the total's error, but their bins are wanted too. Each is planned to this
 * relative error, which makes a decade's under 2%, or under 5% in a sum to a given loose tolerance. None
 * takes more than TIME_SHARE of the time allowed for that. */
static const double BAND_ERROR = 0.012;
static const double LOOSEST_BAND_ERROR = 0.04;
static const double BAND_TIME_SHARE = 0.02;

/* The tolerance of the integrals in a sum with no --tol. Sampling does not get below it in a few seconds. */
static const double BEST_EFFORT_INTEGRALS = 2e-5;

/* A sum with no --tol may take this multiple of its time, if it then reaches LB_QUIET_TOLERANCE. */
static const double OVERTIME = 3;

/* A pilot grows by this factor at most in one round, since its own estimate is rough. */
static const double PILOT_GROWTH = 8;
enum { MOST_PILOTS = 10 };

/* No directions are added for the bins of a band that holds less than FAINTEST_BAND of the power, and never
 * more than MOST_FOR_BINS. */
static const double FAINTEST_BAND = 1e-15;
static const double MOST_FOR_BINS = 8192;

static double fewest_directions(const lb_pilots *p, size_t b) {
    const lb_sampling_request *request = p->request;
    const lb_band *band = &p->sampling->bands.item[b];
    const lb_band_pilot *pilot = &p->pilot.item[b];

    double fewest = FEWEST_DIRECTIONS;
    if (band->by_mode)
        fewest = lb_max(fewest, FEWEST_FOR_A_MODE * band->stride / request->shape->lattice);
    if (!(pilot->power > FAINTEST_BAND * p->power))
        return fewest;

    double band_error = BAND_ERROR;
    if (request->insist)
        band_error = lb_clamp(LOOSEST_BAND_ERROR * request->tolerance / LB_QUIET_TOLERANCE, BAND_ERROR,
                              LOOSEST_BAND_ERROR);
    if (band->low >= (double)LB_MAX_MODE) /* it is only part of the open last bin */
        band_error = LOOSEST_BAND_ERROR;

    const double for_bins = pilot->variance / lb_square(band_error * pilot->power / LB_STANDARD_DEVIATIONS);
    const double affordable = lb_min(MOST_FOR_BINS, BAND_TIME_SHARE * request->seconds / pilot->seconds);
    return lb_max(fewest, lb_min(for_bins, affordable));
}

/* Neyman's rule: directions go as the standard deviation over the root of the cost, times exp(level).
 * Returns 0 for a band that is then better summed exactly. That also takes away its variance, which at
 * Neyman's optimum costs the other bands as much time as its own samples do. */
static double directions_at(const lb_pilots *p, size_t b, double level) {
    const lb_band_pilot *pilot = &p->pilot.item[b];
    const double neyman = exp(level) * sqrt(pilot->variance / pilot->seconds) / (p->power + DBL_MIN);
    const double directions = ceil(lb_max(neyman, fewest_directions(p, b)) / LB_LANES) * LB_LANES;

    return (directions + neyman) * pilot->seconds < pilot->exact_seconds ? directions : 0;
}

static double seconds_at(const lb_pilots *p, double level) {
    double seconds = 0;
    for (size_t b = 0; b < p->pilot.count; b++) {
        const double directions = directions_at(p, b, level);
        seconds += directions > 0 ? directions * p->pilot.item[b].seconds : p->pilot.item[b].exact_seconds;
    }
    return seconds;
}

/* The error that the sum will state, relative to the power, with the margin for luck. */
static double error_at(const lb_pilots *p, double level) {
    double variance = 0;
    double squares = DBL_MIN;
    for (size_t b = 0; b < p->pilot.count; b++) {
        const double directions = directions_at(p, b, level);
        if (directions == 0)
            continue;

        const double part = p->pilot.item[b].variance / directions / (lb_square(p->power) + DBL_MIN);
        variance += part;
        squares += part * part;
    }

    /* An estimate with n degrees of freedom has a relative variance of 2 / n. */
    const double freedom = (LB_REPLICATES - 1) * lb_max(variance * variance / squares, 1);
    const double unlucky = variance * (1 + PILOT_LUCK * sqrt(4 / freedom));
    return lb_student_factor(freedom) * sqrt(unlucky) / PLANNED_SHARE;
}

static bool meets_tolerance(void *context, double level) {
    const lb_pilots *p = context;
    return error_at(p, level) <= p->goal;
}

static bool within_time(void *context, double level) {
    const lb_pilots *p = context;
    return seconds_at(p, level) <= p->goal;
}

/* A level is the logarithm of a factor on every band's number of directions. The search for it starts from
 * this range, which runs from one direction to more than any tolerance needs, and ends within 1%. */
static const double LOWEST_LEVEL = -10;
static const double HIGHEST_LEVEL = 80;
static const double LEVEL_WIDTH = 0.01;

static double level_for_tolerance(lb_pilots *p, double tolerance) {
    p->goal = tolerance;
    return lb_bisect(meets_tolerance, p, LOWEST_LEVEL, HIGHEST_LEVEL, LEVEL_WIDTH);
}

static double level_for_seconds(lb_pilots *p, double seconds) {
    p->goal = seconds;
    return lb_bisect(within_time, p, HIGHEST_LEVEL, LOWEST_LEVEL, LEVEL_WIDTH);
}

static double choose_level(lb_pilots *p) {
    const lb_sampling_request *request = p->request;
    const double needed = level_for_tolerance(p, lb_max(request->tolerance, p->sampling->tolerance));
    p->sampling->seconds_needed = seconds_at(p, needed);

    double affordable = level_for_seconds(p, request->seconds);
    const double quiet = level_for_tolerance(p, LB_QUIET_TOLERANCE);
    if (!request->insist && seconds_at(p, quiet) <= OVERTIME * request->seconds)
        affordable = lb_max(affordable, quiet);
    return lb_min(needed, affordable);
}

/* Says whether any band wants a larger pilot. */
static bool enlarge_pilots(lb_pilots *p, double level) {
    /* A sum that will be refused gets a pilot of about this many seconds, which keeps the refusal quick. */
    static const double SECONDS_BEFORE_REFUSAL = 10;
    if (p->request->insist && p->sampling->seconds_needed > p->request->seconds)
        level = lb_min(level, level_for_seconds(p, SECONDS_BEFORE_REFUSAL));

    bool any = false;
    for (size_t b = 0; b < p->pilot.count; b++) {
        lb_band_pilot *pilot = &p->pilot.item[b];
        double directions = directions_at(p, b, level);
        if (directions == 0) /* its pilot need only show that sampling is dearer */
            directions = pilot->exact_seconds / pilot->seconds / 2;

        /* A pilot that would not even double is not worth repeating. */
        if (PILOT_SHARE * directions > 2 * pilot->directions) {
            const double wanted = lb_min(PILOT_SHARE * directions, PILOT_GROWTH * pilot->directions);
            pilot->wanted = ceil(wanted / LB_LANES) * LB_LANES;
            any = true;
        }
    }
    return any;
}

/* Appends an exact band in narrow parts, which share its cost by their teeth and rings. */
static bool add_exact_parts(lb_sampling *settled, const lb_band *band, double lattice, double seconds) {
    const size_t first = settled->bands.count;
    if (band->by_mode ? !lb_bands_cut_narrow(&settled->bands, band->low, band->high, lattice)
                      : !LB_PUSH(&settled->bands, *band))
        return false;

    for (size_t b = first; b < settled->bands.count; b++) {
        lb_band *part = &settled->bands.item[b];
        const double teeth = lb_band_mode_count(part, lattice) / lb_band_mode_count(band, lattice);
        lb_band_make_exact(part, lattice, seconds * teeth * lb_square(part->high / band->high));
        if (!LB_PUSH(&settled->skies, (lb_band_sky){0}))
            return false;
    }
    return true;
}

/* Moves the band's sky too. */
static bool add_sampled_band(lb_sampling *settled, lb_band band, lb_band_sky *sky) {
    if (!LB_PUSH(&settled->bands, band) || !LB_PUSH(&settled->skies, *sky))
        return false;

    *sky = (lb_band_sky){0};
    return true;
}

static int settle_bands(lb_pilots *p, double level, lb_report *report) {
    lb_sampling *sampling = p->sampling;
    LB_SCOPED(lb_sampling_free)
    lb_sampling settled = {.tolerance = sampling->tolerance,
                           .seconds_needed = sampling->seconds_needed,
                           .expected_error = error_at(p, level)};

    for (size_t b = 0; b < p->pilot.count; b++) {
        const lb_band_pilot *pilot = &p->pilot.item[b];
        lb_band band = sampling->bands.item[b];
        band.directions = (size_t)directions_at(p, b, level);
        band.seconds = (double)band.directions * pilot->seconds;

        if (band.directions > 0 && !add_sampled_band(&settled, band, &sampling->skies.item[b]))
            return LB_NO_MEMORY(report);
        if (band.directions == 0 &&
            !add_exact_parts(&settled, &band, p->request->shape->lattice, pilot->exact_seconds))
            return LB_NO_MEMORY(report);
    }

    lb_sampling_free(sampling);
    *sampling = settled;
    settled = (lb_sampling){0};
    return LB_OK;
}

int lb_sampling_try_exact(lb_sampling *sampling, const lb_sampling_request *request, bool *exact,
                          lb_report *report) {
    const lb_shape *shape = request->shape;
    LB_SCOPED(lb_comb_engine_free) lb_comb_engine engine = {shape, request->simd, request->tolerance};
    double seconds = 0;

    for (size_t b = 0; b < sampling->bands.count && seconds <= request->seconds; b++) {
        lb_band *band = &sampling->bands.item[b];
        lb_band_make_exact(band, shape->lattice, 0);

        /* The number of directions alone may show that an exact band costs too much, before any comb is run.
         */
        double ray_seconds = LB_LEAST_TOOTH_SECONDS * lb_band_mode_count(band, shape->lattice);
        if (lb_band_exact_seconds(band, shape, request->tolerance, ray_seconds) <= request->seconds &&
            !lb_band_price_ray(&engine, band, &ray_seconds))
            return LB_NO_MEMORY(report);

        band->seconds = lb_band_exact_seconds(band, shape, request->tolerance, ray_seconds);
        seconds += band->seconds;
    }

    *exact = seconds <= request->seconds;
    sampling->tolerance = request->tolerance;
    sampling->seconds_needed = seconds;
    return LB_OK;
}

int lb_sampling_plan(lb_sampling *sampling, const lb_sampling_request *request, lb_report *report) {
    sampling->tolerance = request->tolerance;
    if (!request->insist)
        sampling->tolerance = lb_max(request->tolerance, BEST_EFFORT_INTEGRALS);

    LB_SCOPED(lb_pilots_free) lb_pilots p = {.request = request, .sampling = sampling};

    LB_TRY(lb_pilots_start(&p, report));
    for (int round = 0; round < MOST_PILOTS && enlarge_pilots(&p, choose_level(&p)); round++)
        LB_TRY(lb_pilots_run(&p, report));

    return settle_bands(&p, choose_level(&p), report);
}
