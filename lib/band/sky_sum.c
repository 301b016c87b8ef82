/* The flux of a band's rays over the sky, in narrow bins. */
#include "band/band.h"
#include "band/sum.h"
#include "base/estimate.h"

int lb_band_evaluate(lb_teeth_source *source, const lb_band_task *task, lb_rates *bins, lb_report *report) {
    const lb_band *band = task->band;
    const lb_loop *loop = task->shape->loop;
    const bool with_ldot = task->with_ldot;
    lb_comb comb = {band->low, band->high, band->stride, with_ldot, 1};
    if (!source->method)
        comb = lb_band_comb(band, with_ldot);
    comb.sampled = !lb_band_is_exact(band);

    const size_t bin_count = lb_band_bin_count(band);
    double start[LB_MOST_BINS + 1];
    for (size_t bin = 0; bin < bin_count; bin++) {
        bins[bin] = (lb_rates){0};
        start[bin] = lb_band_bin_start(band, bin);
    }
    start[bin_count] = INFINITY;

    const lb_comb_sum sum = {comb,         band->stride / task->shape->lattice, NULL, start, bin_count,
                             band->by_mode};
    lb_comb_sum_errors whole = {0};
    LB_TRY(lb_sum_combs(source, &sum, task->rays, task->count, bins, &whole, report));

    /* The integrals' errors are known only for the whole band. A bin's error goes as the root of its power,
     * and that root is at most the mean of the bin's share of the power and its share of the bins. */
    double of_integrals = whole.bound;
    double of_rings = 0;
    if (lb_band_is_exact(band)) { /* elsewhere the replicates' scatter measures the noise */
        of_integrals += LB_STANDARD_DEVIATIONS * sqrt(whole.variance);
        of_rings = LB_BAND_RINGS_SHARE * task->tolerance * whole.power;
    }

    for (size_t bin = 0; bin < bin_count; bin++) {
        lb_rates *rates = &bins[bin];
        const double by_power = fabs(rates->power) / (fabs(whole.power) + DBL_MIN);
        const double by_number = 1 / (double)bin_count;

        /* A faint mode near the band's top still gets the aliases of its bright neighbours. The rings resolve
         * lower modes fully. */
        const bool near_top = 2 * start[bin + 1] > band->high;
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
