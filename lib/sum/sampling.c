#include "sum/sampling.h"

#include "base/limits.h"
#include "base/solve.h"
#include "base/threads.h"
#include "flux/flux.h"
#include "sum/estimate.h"

/* Directions in each replicate: of the first pilot, and the fewest of a sum. With fewer, a replicate's
 * distribution is too skewed for Student's factor. */
static const double FIRST_PILOT = 16;
static const double FEWEST_DIRECTIONS = 48;
/* Where each mode is a bin, a replicate meets each this often at least. */
static const double FEWEST_FOR_A_MODE = 6;
/* A pilot grows by this factor at most, until it is this share of the sum. A larger share costs time; with a
 * smaller one the lattice's gain over plain sampling is missed, and the sum is made larger than it need be.
 */
static const double PILOT_GROWTH = 8;
static const double PILOT_SHARE = 0.07;
enum { MOST_PILOTS = 10 };
/* The share of the tolerance that the scatter is planned to take. The rest is for the errors of the
 * integrals, the rings and the tail. */
static const double PLANNED_SHARE = 0.95;
/* The pilot's variance and the sum's own are both estimates. The plan allows for this many standard
 * deviations of their ratio; the lattice's gain over a smaller pilot adds to that. */
static const double LUCK = 0.8;
/* A vector's error is this share of that of a number with the same summed variance; see estimate.c. */
static const double VECTOR_SHARE = 0.9;

/* Faint bands add nothing to the total's error, but their bins are wanted too. Each is planned to this
 * relative error, which makes a decade's error under 2%, or under 5% in a sum to a given loose tolerance.
 * Bands that hold less than FAINTEST_BAND of the power are exempt, and none takes more than BIN_SHARE of the
 * time allowed, or MOST_FOR_BINS directions, for this. */
static const double BAND_ERROR = 0.012;
static const double LOOSEST_BAND_ERROR = 0.04;
static const double FAINTEST_BAND = 1e-15;
static const double BIN_SHARE = 0.02;
static const double MOST_FOR_BINS = 8192;

/* The tolerance of the integrals in a sum that only does its best: sampling does not get below it in a few
 * seconds. */
static const double BEST_EFFORT_INTEGRALS = 2e-5;
/* Such a sum takes up to this many times its seconds if that brings it to LB_QUIET_TOLERANCE. */
static const double OVERTIME = 3;

/* A sum over all modes goes past LB_MAX_MODE, a decade at a time, while the last decade holds more than this
 * many times the tolerance. The tail's error is a twentieth of that decade once the spectrum has reached its
 * law, and as large as the decade before. */
static const double TAIL_IN_TOLERANCES = 0.15;
/* Up to here a smooth mover's table of points stays small, and a direction's rounding is far below the beam's
 * width. For kinks, the closest tangents that we take radiate up to about 10^21. */
static const double HIGHEST_SMOOTH_MODE = 1e15;
static const double HIGHEST_KINKED_MODE = 1e24;

/* What the pilot knows of one band. Variance and cost are for one direction in each replicate. */
typedef struct {
    double directions; /* of its last pilot */
    double wanted;     /* of its next, or 0 */
    double power, variance, seconds;
    double own_variance; /* before its neighbours are heard */
    double exact_seconds;
    lb_rates share[LB_REPLICATES];
    lb_comb_cost share_cost[LB_REPLICATES];
} band_pilot;

typedef struct {
    const lb_sampling_request *request;
    lb_sampling *sampling;
    LB_LIST(band_pilot) pilot;
    lb_comb_engine *engine; /* one for each thread */
    int round;
    double power;
    double goal; /* of the search in hand: a variance, or seconds */
} planner;

static void planner_free(planner *p) {
    for (int t = 0; p->engine && t < p->request->threads; t++)
        lb_comb_engine_free(&p->engine[t]);
    free(p->engine);
    free(p->pilot.item);
}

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

static int run_replicate(planner *p, lb_comb_engine *engine, size_t b, size_t replicate, lb_report *report) {
    band_pilot *pilot = &p->pilot.item[b];
    lb_band band = p->sampling->bands.item[b];
    band.directions = (size_t)pilot->wanted;

    LB_OWNED lb_ray *rays = malloc(LB_PIECE_RAYS * sizeof *rays);
    LB_OWNED lb_rates *bins = malloc(LB_MOST_BINS * sizeof *bins);
    if (!rays || !bins)
        return LB_NO_MEMORY(report);

    pilot->share[replicate] = (lb_rates){0};
    engine->cost = (lb_comb_cost){0};
    for (size_t first = 0; first < band.directions; first += LB_PIECE_RAYS) {
        const size_t count = lb_fewer(band.directions - first, LB_PIECE_RAYS);
        const lb_piece piece = {b, replicate, first, count, (uint64_t)p->round};
        lb_band_draw(&band, &p->sampling->skies.item[b], engine->shape->lattice, &piece, rays);
        const lb_comb_runner runner = lb_comb_engine_runner(engine);
        const lb_band_task task = {engine->shape, &band, engine->tolerance, true, rays, count};
        LB_TRY(lb_band_evaluate(&runner, &task, bins, report));

        for (size_t bin = 0, end = lb_band_bin_count(&band); bin < end; bin++)
            lb_rates_add(&pilot->share[replicate], 1, &bins[bin]);
    }

    pilot->share_cost[replicate] = engine->cost;
    return LB_OK;
}

/* The first pilots are small, and the lines' tables are most of their cost. So a thread takes a whole band
 * in those, and single replicates later. */
static size_t replicates_in_a_task(const planner *p) {
    return p->round == 1 ? LB_REPLICATES : LB_REPLICATES / 2;
}

static int run_task(void *context, size_t item, int thread, lb_report *report) {
    planner *p = context;
    const size_t first = item * replicates_in_a_task(p);
    const size_t b = first / LB_REPLICATES;

    for (size_t r = 0; p->pilot.item[b].wanted > 0 && r < replicates_in_a_task(p); r++)
        LB_TRY(run_replicate(p, &p->engine[thread], b, first % LB_REPLICATES + r, report));
    return LB_OK;
}

static void digest_pilot(const planner *p, size_t b) {
    const lb_shape *shape = p->request->shape;
    const lb_band *band = &p->sampling->bands.item[b];
    band_pilot *pilot = &p->pilot.item[b];

    lb_estimate estimate = {0};
    lb_estimate_add(&estimate, pilot->share, LB_REPLICATES);
    const double vectors =
        lb_max(lb_estimate_variance(&estimate, LB_QUANTITY_PDOT),
               lb_estimate_variance(&estimate, LB_QUANTITY_LDOT) / lb_square(lb_lever_arm(shape->loop)));
    const double variance =
        lb_max(lb_estimate_variance(&estimate, LB_QUANTITY_POWER), lb_square(VECTOR_SHARE) * vectors);

    double seconds = 0;
    double exact_ray_seconds = 0;
    for (size_t r = 0; r < LB_REPLICATES; r++) {
        seconds += pilot->share_cost[r].seconds;
        exact_ray_seconds +=
            lb_comb_ray_seconds(&pilot->share_cost[r], lb_band_mode_count(band, shape->lattice)) /
            LB_REPLICATES;
    }

    const lb_comb comb = lb_band_comb(band, true);
    pilot->directions = pilot->wanted;
    pilot->wanted = 0;
    pilot->power = estimate.sum.power;
    pilot->own_variance = variance * pilot->directions;
    pilot->seconds = seconds * lb_comb_ldot_cost(&comb) / pilot->directions;
    pilot->exact_seconds = lb_band_exact_seconds(band, shape, p->sampling->tolerance, exact_ray_seconds);
}

static double relative_variance(const band_pilot *pilot) {
    return pilot->own_variance / (lb_square(pilot->power) + DBL_MIN);
}

/* A pilot that was lucky would starve its band. So a band that scatters less than both its neighbours, for
 * its power, is taken to be like the quieter of them. */
static void discount_luck(planner *p) {
    for (size_t b = 0; b < p->pilot.count; b++) {
        band_pilot *pilot = &p->pilot.item[b];
        pilot->variance = pilot->own_variance;
        if (b == 0 || b + 1 == p->pilot.count)
            continue;

        const double beside = lb_min(relative_variance(pilot - 1), relative_variance(pilot + 1));
        pilot->variance = lb_max(pilot->variance, beside * lb_square(pilot->power));
    }
}

/* Runs the pilot of each band that wants one. */
static int run_pilots(planner *p, lb_report *report) {
    p->round++;
    const size_t tasks = p->pilot.count * LB_REPLICATES / replicates_in_a_task(p);
    LB_TRY(lb_parallel_for(tasks, p->request->threads, run_task, p, report));

    p->power = 0;
    for (size_t b = 0; b < p->pilot.count; b++) {
        if (p->pilot.item[b].wanted > 0)
            digest_pilot(p, b);
        p->power += p->pilot.item[b].power;
    }

    discount_luck(p);
    return LB_OK;
}

static int add_bands(planner *p, double low, double high, lb_report *report) {
    const lb_shape *shape = p->request->shape;
    lb_bands *bands = &p->sampling->bands;
    if (!lb_bands_cut(bands, low, high, shape->lattice))
        return LB_NO_MEMORY(report);

    for (size_t b = p->pilot.count; b < bands->count; b++) {
        lb_band *band = &bands->item[b];
        band->replicates = LB_REPLICATES;
        band->stride = lb_band_stride(band, shape->lattice, lb_band_best_teeth(shape->loop));
        if (!LB_PUSH(&p->pilot, (band_pilot){.wanted = FIRST_PILOT}))
            return LB_NO_MEMORY(report);
    }

    LB_TRY(lb_sampling_build_skies(p->sampling, shape, p->request->threads, report));
    return run_pilots(p, report);
}

static int add_all_bands(planner *p, lb_report *report) {
    const lb_sampling_request *request = p->request;
    if (isfinite(request->high))
        return add_bands(p, request->low, request->high, report);

    const bool polygon = lb_loop_is_polygon(request->shape->loop);
    const double highest = polygon ? HIGHEST_KINKED_MODE : HIGHEST_SMOOTH_MODE;
    double end = (double)LB_MAX_MODE;
    LB_TRY(add_bands(p, request->low, lb_just_below(end), report));

    for (; end < highest / 2; end *= 10) {
        double last_decade = 0;
        for (size_t b = p->pilot.count - LB_BANDS_IN_A_DECADE; b < p->pilot.count; b++)
            last_decade += p->pilot.item[b].power;
        if (last_decade < TAIL_IN_TOLERANCES * lb_max(request->tolerance, p->sampling->tolerance) * p->power)
            break;

        LB_TRY(add_bands(p, end, lb_just_below(10 * end), report));
    }
    return LB_OK;
}

static double fewest_directions(const planner *p, size_t b) {
    const lb_sampling_request *request = p->request;
    const lb_band *band = &p->sampling->bands.item[b];
    const band_pilot *pilot = &p->pilot.item[b];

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
    const double affordable = lb_min(MOST_FOR_BINS, BIN_SHARE * request->seconds / pilot->seconds);
    return lb_max(fewest, lb_min(for_bins, affordable));
}

/* Neyman's rule: directions go as the standard deviation over the root of the cost, times exp(level).
 * Returns 0 for a band that is then better summed exactly. That also takes away its variance, which at
 * Neyman's optimum costs the other bands as much time as its own samples do. */
static double directions_at(const planner *p, size_t b, double level) {
    const band_pilot *pilot = &p->pilot.item[b];
    const double neyman = exp(level) * sqrt(pilot->variance / pilot->seconds) / (p->power + DBL_MIN);
    const double directions = ceil(lb_max(neyman, fewest_directions(p, b)) / LB_LANES) * LB_LANES;

    return (directions + neyman) * pilot->seconds < pilot->exact_seconds ? directions : 0;
}

static double seconds_at(const planner *p, double level) {
    double seconds = 0;
    for (size_t b = 0; b < p->pilot.count; b++) {
        const double directions = directions_at(p, b, level);
        seconds += directions > 0 ? directions * p->pilot.item[b].seconds : p->pilot.item[b].exact_seconds;
    }
    return seconds;
}

/* The error that the sum will state, relative to the power, with the margin for luck. */
static double error_at(const planner *p, double level) {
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
    const double unlucky = variance * (1 + LUCK * sqrt(4 / freedom));
    return lb_student_factor(freedom) * sqrt(unlucky) / PLANNED_SHARE;
}

static bool meets_tolerance(void *context, double level) {
    const planner *p = context;
    return error_at(p, level) <= p->goal;
}

static bool within_time(void *context, double level) {
    const planner *p = context;
    return seconds_at(p, level) <= p->goal;
}

/* The levels span a single direction to more than any tolerance needs, and are found to 1%. */
static const double LOWEST_LEVEL = -10;
static const double HIGHEST_LEVEL = 80;
static const double LEVEL_WIDTH = 0.01;

static double level_for_tolerance(planner *p, double tolerance) {
    p->goal = tolerance;
    return lb_bisect(meets_tolerance, p, LOWEST_LEVEL, HIGHEST_LEVEL, LEVEL_WIDTH);
}

static double level_for_seconds(planner *p, double seconds) {
    p->goal = seconds;
    return lb_bisect(within_time, p, HIGHEST_LEVEL, LOWEST_LEVEL, LEVEL_WIDTH);
}

static double choose_level(planner *p) {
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
static bool enlarge_pilots(planner *p, double level) {
    /* A sum that will be refused gets a pilot of about this many seconds, so that the refusal is quick. */
    static const double SECONDS_BEFORE_REFUSAL = 10;
    if (p->request->insist && p->sampling->seconds_needed > p->request->seconds)
        level = lb_min(level, level_for_seconds(p, SECONDS_BEFORE_REFUSAL));

    bool any = false;
    for (size_t b = 0; b < p->pilot.count; b++) {
        band_pilot *pilot = &p->pilot.item[b];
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

static int settle_bands(planner *p, double level, lb_report *report) {
    lb_sampling *sampling = p->sampling;
    LB_SCOPED(lb_sampling_free)
    lb_sampling settled = {.tolerance = sampling->tolerance,
                           .seconds_needed = sampling->seconds_needed,
                           .expected_error = error_at(p, level)};

    for (size_t b = 0; b < p->pilot.count; b++) {
        const band_pilot *pilot = &p->pilot.item[b];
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

        /* The directions alone may show that it is hopeless, before any comb is run. */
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

    LB_SCOPED(planner_free) planner p = {.request = request, .sampling = sampling};
    p.engine = calloc((size_t)request->threads, sizeof *p.engine);
    if (!p.engine)
        return LB_NO_MEMORY(report);
    for (int t = 0; t < request->threads; t++)
        p.engine[t] = (lb_comb_engine){request->shape, request->simd, sampling->tolerance};

    LB_TRY(add_all_bands(&p, report));
    for (int round = 0; round < MOST_PILOTS && enlarge_pilots(&p, choose_level(&p)); round++)
        LB_TRY(run_pilots(&p, report));

    return settle_bands(&p, choose_level(&p), report);
}
