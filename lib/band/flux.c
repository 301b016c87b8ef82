/* The flux of a band's rays, gathered in narrow bins. */
#include "flux/flux.h"
#include "band/band.h"
#include "base/estimate.h"

typedef struct {
    const lb_comb *comb;
    const lb_ray *rays;
    double modes_for_a_tooth;
    bool single_modes;
    double start[LB_MOST_BINS + 1];
    lb_rates *bins;
    double power, power_err, variance;
} binning;

static int add_teeth(void *context, const lb_teeth *teeth, lb_report *report) {
    (void)report;
    binning *b = context;
    const double weight = b->modes_for_a_tooth * b->rays[teeth->ray].weight;
    const size_t spacing = b->comb->ldot_spacing;
    const double ldot_weight = weight * (double)(spacing * b->comb->ldot_turns);
    size_t next_with_ldot = teeth->ldot ? teeth->ldot_offset : SIZE_MAX;
    const double *ldot = teeth->ldot;
    size_t bin = 0;

    for (size_t j = 0; j < teeth->teeth; j++) {
        const double mode = teeth->first + (double)j * b->comb->stride;
        if (b->single_modes)
            bin = (size_t)(int)(mode - b->comb->low);
        while (mode >= b->start[bin + 1])
            bin++;

        lb_rates *rates = &b->bins[bin];
        const double power = weight * teeth->power[j * LB_LANES];
        rates->power += power;
        rates->pdot[0] += power * teeth->k.x;
        rates->pdot[1] += power * teeth->k.y;
        rates->pdot[2] += power * teeth->k.z;

        if (j == next_with_ldot) {
            for (size_t c = 0; c < 3; c++)
                rates->ldot[c] += ldot_weight * ldot[c * LB_LANES];
            ldot += 3 * (size_t)LB_LANES;
            next_with_ldot += spacing;
        }
    }

    b->power += weight * teeth->summed_power;
    b->power_err += fabs(weight) * teeth->summed_power_err;
    b->variance += lb_square(weight * teeth->summed_power_noise);
    return LB_OK;
}

int lb_band_evaluate(lb_teeth_source *source, const lb_band_task *task, lb_rates *bins, lb_report *report) {
    const lb_band *band = task->band;
    const lb_loop *loop = task->shape->loop;
    const bool with_ldot = task->with_ldot;
    lb_comb comb = {band->low, band->high, band->stride, with_ldot, 1};
    if (!source->method)
        comb = lb_band_comb(band, with_ldot);
    comb.sampled = !lb_band_is_exact(band);

    const size_t bin_count = lb_band_bin_count(band);
    binning b = {&comb, task->rays, band->stride / task->shape->lattice, band->by_mode, .bins = bins};
    for (size_t bin = 0; bin < bin_count; bin++) {
        bins[bin] = (lb_rates){0};
        b.start[bin] = lb_band_bin_start(band, bin);
    }
    b.start[bin_count] = INFINITY;

    LB_TRY(lb_teeth_run(source, &comb, task->rays, task->count, &(lb_teeth_receiver){add_teeth, &b}, report));

    /* The errors are known for the band as a whole. Those of the integrals go as the root of a bin's power,
     * which the mean of its shares by power and by number bounds. */
    double of_integrals = b.power_err;
    double of_rings = 0;
    if (lb_band_is_exact(band)) { /* elsewhere the replicates' scatter measures the noise */
        of_integrals += LB_STANDARD_DEVIATIONS * sqrt(b.variance);
        of_rings = LB_BAND_RINGS_SHARE * task->tolerance * b.power;
    }

    for (size_t bin = 0; bin < bin_count; bin++) {
        lb_rates *rates = &bins[bin];
        const double by_power = fabs(rates->power) / (fabs(b.power) + DBL_MIN);
        const double by_number = 1 / (double)bin_count;

        /* A mode near the top may be faint and yet have its neighbours' aliases. Lower ones have none. */
        const bool near_top = 2 * b.start[bin + 1] > band->high;
        rates->power_err =
            of_integrals * (by_power + by_number) / 2 + of_rings * (by_power + near_top * by_number);
        rates->pdot_err = rates->power_err;
        if (with_ldot) {
            rates->ldot_err = lb_ldot_error(rates->power_err, lb_loop_extent(loop), band->low);
            lb_loop_recentre(loop, rates);
        }
    }
    return LB_OK;
}
