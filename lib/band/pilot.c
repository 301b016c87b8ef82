#include "band/pilot.h"

#include "base/estimate.h"
#include "base/limits.h"
#include "base/threads.h"
#include "flux/flux.h"

/* A sum goes past LB_MAX_MODE, a decade at a time, while the last decade holds more than this many
 * tolerances. The tail's error is a twentieth of that decade once the spectrum has reached its law, and all
 * of it before. */
static const double TAIL_IN_TOLERANCES = 0.15;

/* Directions in each replicate of the first pilot: two calls of the kernel. */
static const double FIRST_PILOT = 16;
/* A vector's stated error is this share of the error of a scalar whose variance is the sum of the
 * components'; see estimate.c. */
static const double VECTOR_SHARE = 0.9;

/* Up to here a smooth mover's table of points stays small, and a direction's rounding is far below the beam's
 * width. For kinks, the closest tangents that we take radiate up to about 10^21. */
static const double HIGHEST_SMOOTH_MODE = 1e15;
static const double HIGHEST_KINKED_MODE = 1e24;

void lb_pilots_free(lb_pilots *p) {
    for (int t = 0; p->engine && t < p->request->threads; t++)
        lb_comb_engine_free(&p->engine[t]);
    free(p->engine);
    free(p->pilot.item);
}

static int run_replicate(lb_pilots *p, lb_comb_engine *engine, size_t b, size_t replicate,
                         lb_report *report) {
    lb_band_pilot *pilot = &p->pilot.item[b];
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
        const lb_band_task task = {engine->shape, &band, engine->tolerance, true, rays, count};
        LB_TRY(lb_band_evaluate(&(lb_teeth_source){engine}, &task, bins, report));

        for (size_t bin = 0, end = lb_band_bin_count(&band); bin < end; bin++)
            lb_rates_add(&pilot->share[replicate], 1, &bins[bin]);
    }

    pilot->share_cost[replicate] = engine->cost;
    return LB_OK;
}

/* The first pilots are small, and the lines' tables are most of their cost. So a thread takes a whole band
 * in those, and single replicates later. */
static size_t replicates_in_a_task(const lb_pilots *p) {
    return p->round == 1 ? LB_REPLICATES : LB_REPLICATES / 2;
}

static int run_task(void *context, size_t item, int thread, lb_report *report) {
    lb_pilots *p = context;
    const size_t first = item * replicates_in_a_task(p);
    const size_t b = first / LB_REPLICATES;

    for (size_t r = 0; p->pilot.item[b].wanted > 0 && r < replicates_in_a_task(p); r++)
        LB_TRY(run_replicate(p, &p->engine[thread], b, first % LB_REPLICATES + r, report));
    return LB_OK;
}

/* Where each mode of each direction is a row, the rows are the cost. The lowest modes are exact
 * unless the tolerance is so loose that a few samples of everything will do. */
static void price_by_rows(const lb_pilots *p, const lb_band *band, lb_band_pilot *pilot) {
    static const double LAST_SURELY_EXACT_MODE = 32;
    const lb_shape *shape = p->request->shape;
    const double rows = lb_band_exact_directions(band, shape, p->sampling->tolerance) *
                        lb_band_mode_count(band, shape->lattice);

    pilot->seconds = LB_REPLICATES * p->request->row_seconds;
    pilot->exact_seconds = rows * p->request->row_seconds;
    if (band->low <= LAST_SURELY_EXACT_MODE && p->request->tolerance <= LB_ROW_TOLERANCE)
        pilot->exact_seconds = pilot->seconds;
}

static void digest_pilot(const lb_pilots *p, size_t b) {
    const lb_shape *shape = p->request->shape;
    const lb_band *band = &p->sampling->bands.item[b];
    lb_band_pilot *pilot = &p->pilot.item[b];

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
    if (p->request->row_seconds > 0)
        price_by_rows(p, band, pilot);
}

static double relative_variance(const lb_band_pilot *pilot) {
    return pilot->own_variance / (lb_square(pilot->power) + DBL_MIN);
}

/* A pilot may scatter too little by chance, and its band would then get too few directions. So a band's
 * relative variance is raised to the lesser of its two neighbours'. */
static void discount_luck(lb_pilots *p) {
    for (size_t b = 0; b < p->pilot.count; b++) {
        lb_band_pilot *pilot = &p->pilot.item[b];
        pilot->variance = pilot->own_variance;
        if (b == 0 || b + 1 == p->pilot.count)
            continue;

        const double beside = lb_min(relative_variance(pilot - 1), relative_variance(pilot + 1));
        pilot->variance = lb_max(pilot->variance, beside * lb_square(pilot->power));
    }
}

int lb_pilots_run(lb_pilots *p, lb_report *report) {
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

static int add_bands(lb_pilots *p, double low, double high, lb_report *report) {
    const lb_shape *shape = p->request->shape;
    lb_bands *bands = &p->sampling->bands;
    if (!lb_bands_cut(bands, low, high, shape->lattice))
        return LB_NO_MEMORY(report);

    for (size_t b = p->pilot.count; b < bands->count; b++) {
        lb_band *band = &bands->item[b];
        band->replicates = LB_REPLICATES;
        band->stride = lb_band_stride(band, shape->lattice, lb_band_best_teeth(shape->loop));
        if (p->request->row_seconds > 0)
            band->stride = band->high - band->low + shape->lattice;
        if (!LB_PUSH(&p->pilot, (lb_band_pilot){.wanted = FIRST_PILOT}))
            return LB_NO_MEMORY(report);
    }

    LB_TRY(lb_sampling_build_skies(p->sampling, shape, p->request->threads, report));
    return lb_pilots_run(p, report);
}

int lb_pilots_start(lb_pilots *p, lb_report *report) {
    const lb_sampling_request *request = p->request;
    p->engine = calloc((size_t)request->threads, sizeof *p->engine);
    if (!p->engine)
        return LB_NO_MEMORY(report);
    for (int t = 0; t < request->threads; t++)
        p->engine[t] = (lb_comb_engine){request->shape, request->simd, p->sampling->tolerance};

    if (isfinite(request->high))
        return add_bands(p, request->low, request->high, report);

    const bool polygon = lb_loop_is_polygon(request->shape->loop);
    double highest = polygon ? HIGHEST_KINKED_MODE : HIGHEST_SMOOTH_MODE;
    if (request->row_seconds > 0)
        highest = (double)LB_MAX_MODE;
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
