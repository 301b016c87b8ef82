#include "band/directions.h"

#include <string.h>

#include "base/estimate.h"
#include "base/random.h"
#include "loop/scaling.h"

enum { REPLICATES = LB_DIRECTION_REPLICATES };

/* The first sample is kept only if its error is below FIRST_SHARE of the goal, since one that passes narrowly
 * has often been lucky in its scatter. A later one aims at PLANNED_SHARE, and is drawn afresh. */
static const double FIRST_SHARE = 0.5;
static const double PLANNED_SHARE = 0.7;
enum { MOST_ROUNDS = 5 };

/* Speckle is skewed, so a sample of few teeth is often low in both its mean and its scatter. Its error is
 * widened by this over the root of their number. With 300 teeth that takes the misses from 1% to 0.6%. */
static const double SKEW = 1.5;

/* One band in one direction, as independent shares that add up to it. A single share is exact. */
typedef struct {
    lb_rates share[REPLICATES];
    size_t shares;
    double teeth;
} part;

typedef struct {
    lb_teeth_source *source;
    const lb_direction_sum *sum;
    const lb_ray *directions;
    lb_vec *axis; /* of the beam nearest to each direction, if a band is stretched */
    part *part;   /* [direction][band] */

    lb_ray *rays;
    lb_rates *sums;
    lb_comb_sum_errors *errors;
} work;

static void work_free(work *w) {
    free(w->axis);
    free(w->part);
    free(w->rays);
    free(w->sums);
    free(w->errors);
}

void lb_band_set_teeth(lb_band *band, double lattice, double teeth) {
    const bool sampled = lb_band_mode_count(band, lattice) > 2 * teeth;
    band->replicates = sampled ? REPLICATES : 1;
    band->stride = sampled ? lb_band_stride(band, lattice, floor(teeth / REPLICATES)) : lattice;
}

/* Some combs have a tooth more than others, and a few replicates may all miss that, and understate their
 * scatter. So each comb gives the mean of its teeth. That has no bias if a comb's chance is in proportion to
 * its teeth. */
static void lay_comb_through_random_mode(const lb_band *band, double lattice, double uniform, lb_ray *ray) {
    const double modes = lb_band_mode_count(band, lattice);
    ray->first = band->low + fmod(lattice * floor(uniform * modes), band->stride);

    const double teeth = floor((band->high - ray->first) / band->stride) + 1;
    ray->weight *= modes * lattice / (teeth * band->stride);
}

/* The rays of a direction follow each other, so that they share the kernel's lanes. Their seeds come from the
 * direction, and so do not depend on the block that it is in. */
static void draw_combs(const work *w, const lb_band *band, size_t d, int round, size_t combs, lb_ray *rays) {
    const lb_shape *shape = w->sum->shape;
    lb_ray ray = {w->directions[d].theta, w->directions[d].phi, 1};
    uint64_t state = lb_random_branch(lb_random_branch((uint64_t)round, ray.theta), ray.phi);
    state = lb_random_branch(state, band->low * lb_max(band->stretch, 1));

    if (band->stretch > 0) {
        const lb_scaled_view view =
            lb_view_at_lower_mode(shape->loop, w->axis[d], lb_frame_at(ray.theta, ray.phi).k, band->stretch);
        ray = (lb_ray){lb_theta(view.k), lb_phi(view.k), view.factor * band->stretch};
    }

    for (size_t r = 0; r < combs; r++) {
        rays[r] = ray;
        rays[r].first = band->low + (double)r * shape->lattice;
        if (!lb_band_is_exact(band))
            lay_comb_through_random_mode(band, shape->lattice, lb_random(&state), &rays[r]);
    }
}

/* Sums band b, as `band` now has it, in `count` directions from the first on. A lone direction's exact sum is
 * dealt out to several combs, to fill the lanes. */
static int sum_band(work *w, size_t b, const lb_band *band, size_t first, size_t count, int round,
                    lb_report *report) {
    const lb_direction_sum *sum = w->sum;
    const lb_loop *loop = sum->shape->loop;
    const bool exact = lb_band_is_exact(band);
    const size_t combs = exact && count > 1 ? 1 : REPLICATES;
    for (size_t d = 0; d < count; d++)
        draw_combs(w, band, first + d, round, combs, w->rays + d * combs);
    memset(w->sums, 0, count * combs * sizeof *w->sums);
    memset(w->errors, 0, count * combs * sizeof *w->errors);

    const lb_comb comb = {band->low, band->high, exact ? band->stride * (double)combs : band->stride,
                          sum->with_ldot, 1};
    const double modes_for_a_tooth = band->stride / sum->shape->lattice / (double)band->replicates;
    const lb_comb_sum plain = {comb, modes_for_a_tooth, sum->weight ? &sum->weight[b] : NULL, .bins = 1,
                               .by_ray = true};
    w->source->combs->tolerance = exact ? sum->tolerance : sum->sampled_tolerance;
    LB_TRY(lb_sum_combs(w->source, &plain, w->rays, count * combs, w->sums, w->errors, report));

    const double lever = sum->with_ldot ? lb_ldot_error(1, lb_loop_extent(loop), band->low) : 0;
    for (size_t i = 0; i < count * combs; i++) {
        part *p = &w->part[(first + i / combs) * sum->bands->count + b];
        if (i % combs == 0)
            *p = (part){.shares = band->replicates,
                        .teeth = lb_band_mode_count(band, sum->shape->lattice) / modes_for_a_tooth};

        lb_rates *rates = &w->sums[i];
        rates->power_err = w->errors[i].bound + LB_STANDARD_DEVIATIONS * sqrt(w->errors[i].variance) +
                           (band->stretch > 0 ? LB_SCALING_ERROR * rates->power : 0);
        rates->ldot_err = lever * rates->power_err;
        if (sum->with_ldot)
            lb_loop_recentre(loop, rates);
        lb_rates_add(&p->share[exact ? 0 : i % combs], 1, rates);
    }
    return LB_OK;
}

static lb_estimate estimate_of(const part *parts, size_t count) {
    lb_estimate estimate = {0};
    for (const part *p = parts; p < parts + count; p++)
        lb_estimate_add(&estimate, p->share, p->shares);
    return estimate;
}

static lb_rates result_of(const part *parts, size_t count) {
    const lb_estimate estimate = estimate_of(parts, count);
    lb_rates flux = lb_estimate_result(&estimate);

    double teeth = 1;
    for (const part *p = parts; p < parts + count; p++)
        teeth += p->teeth;
    flux.power_err += SKEW * (flux.power_err - estimate.sum.power_err) / sqrt(teeth);
    flux.pdot_err = flux.power_err;
    return flux;
}

static double allowed_error(const lb_error_goal *goal, double flux) {
    flux = lb_max(flux, 0);
    return goal->absolute + goal->root * sqrt(flux) + goal->relative * flux;
}

double lb_refinement_of(const lb_error_goal *goal, const lb_rates *flux) {
    const double allowed = allowed_error(goal, flux->power);
    return allowed > 0 && flux->power_err > FIRST_SHARE * allowed
               ? lb_max(lb_square(flux->power_err / (PLANNED_SHARE * allowed)), 1)
               : 0;
}

/* The standard deviation that a band would have with a single tooth, over that of the direction's whole sum.
 */
static double spread_of(const part *p, double whole_variance) {
    const lb_estimate own = estimate_of(p, 1);
    return sqrt(lb_estimate_variance(&own, LB_QUANTITY_POWER) * p->teeth / whole_variance);
}

/* Neyman's allocation: each band gets teeth in proportion to its spread. */
static int refine(work *w, size_t d, lb_report *report) {
    const lb_direction_sum *sum = w->sum;
    const size_t bands = sum->bands->count;
    const part *parts = w->part + d * bands;
    for (int round = 1; round <= MOST_ROUNDS; round++) {
        const lb_estimate estimate = estimate_of(parts, bands);
        const double allowed = allowed_error(&sum->goal, estimate.sum.power);
        const double of_scatter = result_of(parts, bands).power_err - estimate.sum.power_err;
        const double room = lb_max(allowed - estimate.sum.power_err, allowed / 4);
        const double variance = lb_estimate_variance(&estimate, LB_QUANTITY_POWER);
        if (allowed == 0 || !(variance > 0) || of_scatter <= (round == 1 ? FIRST_SHARE : 1) * room)
            break;

        double spread = 0;
        for (size_t b = 0; b < bands; b++)
            spread += spread_of(&parts[b], variance);

        const double sharpening = lb_square(of_scatter / (PLANNED_SHARE * room));
        for (size_t b = 0; b < bands; b++) {
            const double wanted =
                lb_min(spread_of(&parts[b], variance) * spread * sharpening, sum->goal.most_teeth);
            if (2 * wanted <= parts[b].teeth || parts[b].teeth >= 0.9 * sum->goal.most_teeth)
                continue;

            lb_band finer = sum->bands->item[b];
            lb_band_set_teeth(&finer, sum->shape->lattice,
                              lb_min(lb_max(wanted, 2 * parts[b].teeth), sum->goal.most_teeth));
            LB_TRY(sum_band(w, b, &finer, d, 1, round, report));
        }
    }
    return LB_OK;
}

int lb_sum_in_directions(lb_teeth_source *source, const lb_direction_sum *sum, const lb_ray *directions,
                         size_t count, lb_rates *flux, lb_rates *by_band, lb_report *report) {
    const size_t bands = sum->bands->count;
    LB_SCOPED(work_free)
    work w = {source,
              sum,
              directions,
              calloc(count + 1, sizeof *w.axis),
              malloc((count * bands + 1) * sizeof *w.part),
              malloc((count + 1) * REPLICATES * sizeof *w.rays),
              malloc((count + 1) * REPLICATES * sizeof *w.sums),
              malloc((count + 1) * REPLICATES * sizeof *w.errors)};
    if (!w.axis || !w.part || !w.rays || !w.sums || !w.errors)
        return LB_NO_MEMORY(report);

    for (size_t d = 0; d < count && bands > 0 && sum->bands->item[bands - 1].stretch > 0; d++)
        w.axis[d] = lb_beam_axis(sum->shape, lb_frame_at(directions[d].theta, directions[d].phi).k);
    for (size_t b = 0; b < bands; b++)
        LB_TRY(sum_band(&w, b, &sum->bands->item[b], 0, count, 0, report));

    for (size_t d = 0; d < count; d++) {
        const part *parts = w.part + d * bands;
        flux[d] = result_of(parts, bands);
        if (lb_refinement_of(&sum->goal, &flux[d]) > 0) {
            LB_TRY(refine(&w, d, report));
            flux[d] = result_of(parts, bands);
        }

        for (size_t b = 0; by_band && b < bands; b++)
            by_band[d * bands + b] = result_of(parts + b, 1);
    }
    return LB_OK;
}
