#include "sum/reduce.h"

#include "flux/flux.h"

/* A map whose weights miss 4 pi by more than this share is partial. */
static const double WHOLE_SKY = 1e-7;

int lb_reducer_init(lb_reducer *reducer, const lb_job *job, lb_report *report) {
    reducer->job = job;
    reducer->tally = calloc(job->modes.count + 1, sizeof *reducer->tally);
    reducer->seen = calloc(job->bands.count + 1, sizeof *reducer->seen);
    if (!reducer->tally || !reducer->seen)
        return LB_NO_MEMORY(report);

    if (job->sky == LB_SKY_BANDS &&
        !lb_binned_init(&reducer->binned, &job->bands, &job->loop, job->all_modes))
        return LB_NO_MEMORY(report);
    return LB_OK;
}

void lb_reducer_free(lb_reducer *reducer) {
    free(reducer->tally);
    free(reducer->seen);
    lb_binned_free(&reducer->binned);
}

/* Takes the rows from *from on that have its mode. They are summed apart first, which keeps the rounding of
 * long sums small. */
static void add_rows(lb_reducer *reducer, const lb_block *block, lb_cursor *from) {
    const lb_job *job = reducer->job;
    const double mode = block->column[LB_M][from->row];
    lb_tally *tally = &reducer->tally[lb_fewer(lb_mode_index_find(&job->index, mode), job->modes.count)];

    const int sky_errors = job->vector_sky_errors ? LB_QUANTITIES : job->sky == LB_SKY_QUADRATURE;
    for (int i = 0; i < sky_errors; i++)
        tally->sky_err[i] = lb_max(tally->sky_err[i], block->column[LB_SKY_ERR + i][from->row]);

    lb_rates part = {0};
    lb_cursor at = *from;
    for (; at.row < block->rows && block->column[LB_M][at.row] == mode; at = lb_block_next(block, at)) {
        const lb_rates flux = lb_row_flux(reducer->job, block, at, &reducer->compass);
        if (isnan(flux.power + flux.ldot[0] + flux.ldot[1] + flux.ldot[2])) {
            tally->unseen++;
            continue;
        }

        tally->weight += block->column[LB_WEIGHT][at.row];
        lb_rates_add(&part, block->column[LB_WEIGHT][at.row], &flux);
    }

    tally->rows += (double)(at.row - from->row);
    lb_rates_add(&tally->rates, 1, &part);
    *from = at;
}

static void add_bin(lb_reducer *reducer, const lb_block *block, lb_cursor at) {
    const double mode = block->column[LB_M][at.row];
    const size_t band = lb_bands_find(&reducer->job->bands, mode);
    const size_t replicate = (size_t)block->column[LB_REPLICATE][at.row];

    const lb_rates flux = lb_row_flux(reducer->job, block, at, &reducer->compass);
    lb_rates_add(lb_binned_at(&reducer->binned, band, replicate, mode), block->column[LB_WEIGHT][at.row],
                 &flux);
    reducer->seen[band][replicate] = true;
}

void lb_reducer_add(lb_reducer *reducer, const lb_block *block) {
    for (lb_cursor at = {0}; at.row < block->rows;) {
        if (reducer->job->sky == LB_SKY_BANDS && block->column[LB_M][at.row] != LB_ALL_MODES) {
            add_bin(reducer, block, at);
            at = lb_block_next(block, at);
        } else {
            add_rows(reducer, block, &at);
        }
    }
}

static lb_rates close_tally(const lb_job *job, const lb_tally *tally, double mode) {
    double sky_err[LB_QUANTITIES] = {tally->sky_err[0], tally->sky_err[1], tally->sky_err[2]};
    if (job->sky == LB_SKY_QUADRATURE && !job->vector_sky_errors) { /* as release 0.1.0 wrote them */
        sky_err[LB_QUANTITY_PDOT] = sky_err[LB_QUANTITY_POWER];
        sky_err[LB_QUANTITY_LDOT] = lb_ldot_error(sky_err[0], lb_loop_extent(&job->loop), mode);
    }

    lb_rates rates = tally->rates;
    for (lb_quantity quantity = 0; quantity < LB_QUANTITIES; quantity++)
        lb_rates_add_error(&rates, quantity, sky_err[quantity] * fabs(tally->rates.power));
    if (!job->moments)
        rates.ldot_err = 0;
    return rates;
}

static int check_complete(const lb_reducer *reducer, lb_report *report) {
    const lb_job *job = reducer->job;

    for (size_t b = 0; job->sky == LB_SKY_BANDS && b < job->bands.count; b++)
        for (size_t r = 0; r < job->bands.item[b].replicates; r++)
            if (!reducer->seen[b][r])
                return LB_REFUSE(
                    report, "the sum needs the rows of replicate %zu from m = %.0f on, and they are missing",
                    r, job->bands.item[b].low);

    for (size_t i = 0; lb_job_has_fit(job) && i < job->modes.count; i++)
        if (reducer->tally[i].rows == 0)
            return LB_REFUSE(report,
                             "the sum over all modes needs the rows with m = %.0f, and they are missing",
                             job->modes.item[i]);

    if (job->time_domain && reducer->tally[job->modes.count].rows == 0)
        return LB_REFUSE(report, "the sum over all modes needs the rows with m = 0, and they are missing");
    return LB_OK;
}

static void warn_of_gaps(const lb_reducer *reducer, lb_spectrum *spectrum, const lb_report *report) {
    const lb_job *job = reducer->job;
    double unseen = 0;
    double covered = 1;
    for (const lb_tally *tally = reducer->tally; tally < reducer->tally + job->modes.count; tally++) {
        unseen += tally->unseen;
        if (tally->rows > 0 && lb_sky_is_map(job->sky) && fabs(tally->weight / (4 * M_PI) - 1) > WHOLE_SKY)
            covered = tally->weight / (4 * M_PI);
    }

    spectrum->partial = covered != 1;
    if (unseen > 0)
        lb_notice(report, "warning: %.0f UNSEEN or NaN pixels are left out", unseen);
    if (covered != 1)
        lb_notice(report, "warning: the rows cover %.6g%% of the sky, so these are partial sums",
                  100 * covered);
    else if (job->edited)
        lb_notice(
            report,
            "warning: the data were edited on their way here; these are the sums of the rows that came");
}

static int describe_spectrum(const lb_job *job, lb_spectrum *spectrum, lb_report *report) {
    const bool first = spectrum->modes.count == 0;
    const bool promised =
        (job->sky == LB_SKY_QUADRATURE || job->sky == LB_SKY_BANDS) && job->method == LB_AUTO;
    if (promised && (first || spectrum->tolerance > 0))
        spectrum->tolerance = lb_max(spectrum->tolerance, job->tolerance);
    else
        spectrum->tolerance = 0;

    spectrum->best_effort = spectrum->best_effort || job->best_effort;
    spectrum->moments = job->moments && (first || spectrum->moments);
    spectrum->lever = lb_job_has_loop(job) ? lb_lever_arm(&job->loop) : 1;
    spectrum->modes_unknown = job->modes_unknown;
    spectrum->sky = job->sky;
    spectrum->all_modes = job->all_modes;
    spectrum->band_high = job->band_high;

    spectrum->fit = job->fit;
    spectrum->fit.edge = (lb_doubles){0};
    for (size_t i = 0; i < job->fit.edge.count; i++)
        if (!LB_PUSH(&spectrum->fit.edge, job->fit.edge.item[i]))
            return LB_NO_MEMORY(report);
    return LB_OK;
}

int lb_reducer_finish(lb_reducer *reducer, lb_spectrum *spectrum, lb_report *report) {
    const lb_job *job = reducer->job;
    LB_TRY(check_complete(reducer, report));
    LB_TRY(describe_spectrum(job, spectrum, report));

    for (size_t i = 0; i < job->modes.count; i++) {
        const double mode = job->modes.item[i];
        lb_rates rates;
        if (job->sky == LB_SKY_BANDS)
            rates = lb_binned_sum(&reducer->binned, mode, lb_max(mode, job->band_high));
        else if (reducer->tally[i].rows > 0)
            rates = close_tally(job, &reducer->tally[i], mode);
        else
            continue;

        if (!isfinite(rates.power + rates.power_err))
            return LB_REFUSE(report, "the sum at m = %.0f is not finite", mode);
        if (!LB_PUSH(&spectrum->modes, mode) || !LB_PUSH(&spectrum->rates, rates))
            return LB_NO_MEMORY(report);
    }

    spectrum->has_total = job->time_domain;
    if (job->time_domain)
        spectrum->total = close_tally(job, &reducer->tally[job->modes.count], LB_ALL_MODES);

    if (job->all_modes || job->band_high != 0) {
        spectrum->binned = reducer->binned;
        reducer->binned = (lb_binned){0};
    }

    warn_of_gaps(reducer, spectrum, report);
    return LB_OK;
}
