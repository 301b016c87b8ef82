#include "band/pixel_band.h"

#include "base/estimate.h"
#include "base/random.h"
#include "flux/flux.h"

/* Each ray's sum over its teeth. */
typedef struct {
    const lb_comb *comb;
    double weight;
    lb_rates *sums;
} summing;

static int add_teeth(void *context, const lb_teeth *teeth, lb_report *report) {
    (void)report;
    const summing *s = context;
    lb_vec ldot = {0, 0, 0};
    for (size_t j = 0; teeth->ldot && j < teeth->teeth; j++) {
        const double *tooth = teeth->ldot + 3 * j * LB_LANES;
        ldot = lb_add(ldot, (lb_vec){tooth[0], tooth[LB_LANES], tooth[2 * (size_t)LB_LANES]});
    }

    lb_rates rates = lb_rates_along(teeth->k, teeth->summed_power, ldot);
    rates.power_err = teeth->summed_power_err + LB_STANDARD_DEVIATIONS * teeth->summed_power_noise;
    lb_rates_add(&s->sums[teeth->ray], s->weight, &rates);
    return LB_OK;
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

int lb_pixel_band_evaluate(lb_teeth_source *source, const lb_loop *loop, const lb_bands *bands,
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
        LB_TRY(lb_teeth_run(source, &comb, rays, count * replicates, &(lb_teeth_receiver){add_teeth, &s},
                            report));

        const double lever = lb_ldot_error(1, lb_loop_extent(loop), band->low);
        for (size_t i = 0; with_ldot && i < count * replicates; i++) {
            lb_loop_recentre(loop, &sums[i]);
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
