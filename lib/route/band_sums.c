/* Bands of modes: from their rows to a spectrum. */
#include "route/bands.h"

/* The difference between a better total and the bins' sum is shared among the sampled bands in proportion to
 * their power, and is added to their errors. */
static void add_share_of_miss(const lb_band_sums *sums, double from, double to, lb_rates *sum) {
    const lb_binned *binned = &sums->binned;
    size_t first = 0;
    while (first + 1 < binned->bands.count && lb_band_is_exact(&binned->bands.item[first]))
        first++;

    const double first_sampled = binned->bands.item[first].low;
    const lb_rates all = lb_binned_sum(binned, 0, INFINITY);
    const double sampled = lb_binned_sum(binned, first_sampled, INFINITY).power;
    const double in_range =
        to < first_sampled ? 0 : lb_binned_sum(binned, lb_max(from, first_sampled), to).power;

    lb_rates miss = sums->total;
    lb_rates_add(&miss, -1, &all);
    lb_rates_clear_errors(&miss);
    for (lb_quantity quantity = 0; quantity < LB_QUANTITIES; quantity++)
        lb_rates_add_error(&miss, quantity, lb_rates_size(&miss, quantity));
    lb_rates_add(sum, in_range / (sampled + DBL_MIN), &miss);
}

static lb_rates sum_modes(const void *state, const lb_listed *listed, double from, double to) {
    (void)listed;
    const lb_band_sums *sums = state;
    if (sums->has_total && from <= 1 && !isfinite(to))
        return sums->total;
    if (sums->binned.bands.count == 0)
        return (lb_rates){0};

    lb_rates sum = lb_binned_sum(&sums->binned, from, to);
    if (sums->has_total)
        add_share_of_miss(sums, from, to, &sum);
    return sum;
}

static void release(void *state) {
    lb_band_sums *sums = state;
    lb_binned_free(&sums->binned);
    free(sums->seen);
}

lb_band_sums *lb_band_sums_of(lb_reducer *reducer) {
    if (reducer->sums.state)
        return reducer->sums.state;

    const lb_job *job = reducer->job;
    const lb_bands *bands = &lb_bands_of(job)->bands;
    lb_band_sums *sums = calloc(1, sizeof *sums);
    reducer->sums = (lb_mode_sums){sum_modes, release, sums, .in_bins = true};
    if (!sums)
        return NULL;

    sums->seen = calloc(bands->count + 1, sizeof *sums->seen);
    return sums->seen && lb_binned_init(&sums->binned, bands, &job->loop, job->request.all_modes) ? sums
                                                                                                  : NULL;
}

int lb_bands_reduce(lb_reducer *reducer, const lb_block *block, lb_report *report) {
    const lb_job *job = reducer->job;
    lb_band_sums *sums = lb_band_sums_of(reducer);
    if (!sums)
        return LB_NO_MEMORY(report);

    for (lb_cursor at = {0}; at.row < block->rows;) {
        const double mode = block->column[LB_M][at.row];
        if (mode == LB_ALL_MODES) {
            lb_tally_rows(reducer, block, &at);
            continue;
        }

        lb_rates flux = lb_row_flux(job, block, at, &reducer->compass);
        for (lb_quantity quantity = 0; lb_rows_have_integrals(job) &&
                                       quantity < (job->request.moments ? LB_QUANTITIES : LB_QUANTITY_LDOT);
             quantity++)
            lb_rates_add_error(&flux, quantity, block->column[LB_SKY_ERR + quantity][at.row] * flux.power);

        const size_t band = lb_bands_find(&sums->binned.bands, mode);
        const size_t replicate = (size_t)block->column[LB_REPLICATE][at.row];
        lb_rates_add(lb_binned_at(&sums->binned, band, replicate, mode), block->column[LB_WEIGHT][at.row],
                     &flux);
        sums->seen[band][replicate] = true;
        at = lb_block_next(block, at);
    }
    return LB_OK;
}

bool lb_bands_are_missing(const lb_reducer *reducer, lb_report *report) {
    const lb_band_sums *sums = reducer->sums.state;
    const lb_bands *bands = &sums->binned.bands;
    for (size_t b = 0; b < bands->count; b++)
        for (size_t r = 0; r < bands->item[b].replicates; r++)
            if (!sums->seen[b][r]) {
                lb_describe(report,
                            "the sum needs the rows of replicate %zu from m = %.0f on, and they are missing",
                            r, bands->item[b].low);
                return true;
            }
    return false;
}

/* Rows of real directions may be cut in any way, and what is left is summed. Summed rows must all be there.
 */
int lb_bands_finish(lb_reducer *reducer, lb_spectrum *spectrum, lb_report *report) {
    const lb_job *job = reducer->job;
    const lb_band_sums *sums = lb_band_sums_of(reducer);
    if (!sums)
        return LB_NO_MEMORY(report);
    if (lb_bands_are_missing(reducer, report) && (!lb_rows_have_directions(job) || !job->edited))
        return LB_BAD_INPUT;

    for (size_t i = 0; i < job->modes.count; i++) {
        const double mode = job->modes.item[i];
        const lb_rates rates = job->planned.total_only
                                   ? (lb_rates){0}
                                   : lb_binned_sum(&sums->binned, mode, lb_max(mode, job->request.band_high));
        LB_TRY(lb_spectrum_add_mode(spectrum, mode, rates, report));
    }
    return LB_OK;
}
