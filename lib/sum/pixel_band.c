#include "sum/pixel_band.h"

#include "base/random.h"
#include "flux/flux.h"
#include "sky/healpix.h"
#include "sum/estimate.h"
#include "sum/plan.h"

/* Nominal seconds for the whole sky at an effort of 1, and the most that one direction is given. */
static const double SKY_SECONDS = 5;
static const double DIRECTION_SECONDS = 0.5;
/* A comb has at least this many teeth, whatever the time; the kernel takes as many at once. */
static const double FEWEST_TEETH = LB_TEETH_AT_ONCE;
/* Speckle scatters a mode's flux by twice its mean or so, and the stated error is 3.5 standard deviations:
 * this many teeth over the tolerance squared reach it. */
static const double TEETH_FOR_A_TOLERANCE = 100;
/* A multi-order map or a patch is priced as so many directions. */
static const double NOMINAL_CELLS = 50000;

static double direction_count(const lb_job *job) {
    if (job->sky == LB_SKY_NAMED)
        return (double)job->directions;
    if (job->sky == LB_SKY_HEALPIX)
        return (double)lb_healpix_count(job->nside);
    return NOMINAL_CELLS;
}

/* The cost of a tooth in one direction, from a comb of middling length. */
static int price_tooth(const lb_plan *plan, lb_band band, double *seconds, lb_report *report) {
    static const double TEETH = 64;
    const lb_shape *shape = &plan->shape;
    LB_SCOPED(lb_comb_engine_free) lb_comb_engine engine = {shape, plan->simd, plan->job->band_tolerance};
    band.stride = lb_band_stride(&band, shape->lattice, TEETH);
    if (!lb_band_price_ray(&engine, &band, seconds))
        return LB_NO_MEMORY(report);

    *seconds /= ceil((band.high - band.low + shape->lattice) / band.stride);
    return LB_OK;
}

/* Each part of the band gets an equal share of the time that is left. The low ones, which hold few modes,
 * come first and leave most of theirs. */
int lb_route_pixel_band(lb_plan *plan, lb_report *report) {
    lb_job *job = plan->job;
    const double lattice = plan->shape.lattice;
    job->band_tolerance = job->tolerance;
    if (!lb_bands_cut(&job->bands, job->modes.item[0], job->band_high, lattice))
        return LB_NO_MEMORY(report);

    double seconds = lb_plan_effort(plan) * lb_min(SKY_SECONDS / direction_count(job), DIRECTION_SECONDS);
    for (size_t b = 0; b < job->bands.count; b++) {
        lb_band *band = &job->bands.item[b];
        double tooth_seconds;
        LB_TRY(price_tooth(plan, *band, &tooth_seconds, report));

        const double modes = lb_band_mode_count(band, lattice);
        double teeth = seconds / (double)(job->bands.count - b) / tooth_seconds;
        teeth = lb_min(teeth, TEETH_FOR_A_TOLERANCE / lb_square(job->tolerance));
        teeth = lb_max(teeth, FEWEST_TEETH * LB_PIXEL_REPLICATES);

        band->replicates = 1;
        if (modes > 2 * teeth) {
            band->replicates = LB_PIXEL_REPLICATES;
            band->stride = lb_band_stride(band, lattice, floor(teeth / LB_PIXEL_REPLICATES));
        }
        seconds -= tooth_seconds * lb_min(modes, teeth);
    }
    return LB_OK;
}

/* Each ray's sum over its teeth. */
typedef struct {
    const lb_comb *comb;
    double weight;
    lb_rates *sums;
} summing;

static void add_teeth(void *context, const lb_teeth *teeth) {
    const summing *s = context;
    lb_vec ldot = {0, 0, 0};
    for (size_t j = 0; teeth->ldot && j < teeth->teeth; j++) {
        const double *tooth = teeth->ldot + 3 * j * LB_LANES;
        ldot = lb_add(ldot, (lb_vec){tooth[0], tooth[LB_LANES], tooth[2 * (size_t)LB_LANES]});
    }

    lb_rates rates = lb_rates_along(teeth->k, teeth->summed_power, ldot);
    rates.power_err = teeth->summed_power_err + LB_STANDARD_DEVIATIONS * teeth->summed_power_noise;
    lb_rates_add(&s->sums[teeth->ray], s->weight, &rates);
}

/* The replicates of a direction follow each other, so that they share the kernel's lanes. Their seeds come
 * from the direction, and so do not depend on the block that it is in. */
static void draw_combs(const lb_band *band, double lattice, const lb_ray *directions, size_t count,
                       lb_ray *rays) {
    for (const lb_ray *direction = directions; direction < directions + count; direction++) {
        uint64_t state = lb_random_branch(lb_random_branch(0, direction->theta), direction->phi);
        state = lb_random_branch(state, band->low);

        for (size_t r = 0; r < band->replicates; r++)
            *rays++ = (lb_ray){direction->theta, direction->phi, 1,
                               lb_band_first_tooth(band, lattice, lb_random(&state))};
    }
}

int lb_pixel_band_evaluate(const lb_comb_runner *runner, const lb_loop *loop, const lb_bands *bands,
                           bool with_ldot, const lb_ray *directions, size_t count, lb_rates *flux,
                           lb_report *report) {
    const double lattice = lb_loop_lattice(loop);
    LB_OWNED lb_estimate *estimate = calloc(count, sizeof *estimate);
    LB_OWNED lb_ray *rays = calloc(count * LB_REPLICATES, sizeof *rays);
    LB_OWNED lb_rates *sums = calloc(count * LB_REPLICATES, sizeof *sums);
    if (!estimate || !rays || !sums)
        return LB_NO_MEMORY(report);

    for (const lb_band *band = bands->item; band < bands->item + bands->count; band++) {
        const size_t replicates = band->replicates;
        const lb_comb comb = {band->low, band->high, band->stride, with_ldot, 1};
        draw_combs(band, lattice, directions, count, rays);
        for (size_t i = 0; i < count * replicates; i++)
            sums[i] = (lb_rates){0};

        summing s = {&comb, band->stride / lattice / (double)replicates, sums};
        LB_TRY(runner->run(runner->context, &comb, rays, count * replicates, &(lb_teeth_taker){add_teeth, &s},
                           report));

        const double lever = lb_ldot_error(1, lb_loop_extent(loop), band->low);
        for (size_t i = 0; with_ldot && i < count * replicates; i++) {
            lb_comb_recentre(loop, &sums[i]);
            sums[i].ldot_err = lever * sums[i].power_err;
        }
        for (size_t d = 0; d < count; d++)
            lb_estimate_add(&estimate[d], sums + d * replicates, replicates);
    }

    for (size_t d = 0; d < count; d++) {
        flux[d] = lb_estimate_result(&estimate[d]);
        flux[d].pdot_err = flux[d].power_err;
    }
    return LB_OK;
}
