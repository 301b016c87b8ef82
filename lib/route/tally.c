#include "route/tally.h"

#include "flux/flux.h"

/* A map whose weights miss 4 pi by more than this share is partial. */
static const double WHOLE_SKY = 1e-7;

int lb_reducer_init(lb_reducer *reducer, const lb_job *job, lb_report *report) {
    reducer->job = job;
    reducer->tally = calloc(job->modes.count + 1, sizeof *reducer->tally);
    return reducer->tally ? LB_OK : LB_NO_MEMORY(report);
}

void lb_reducer_free(lb_reducer *reducer) {
    free(reducer->tally);
    lb_mode_sums_free(&reducer->sums);
}

/* The rows are summed apart first, which keeps the rounding of
 * long sums small. */
void lb_tally_rows(lb_reducer *reducer, const lb_block *block, lb_cursor *from) {
    const lb_job *job = reducer->job;
    const double mode = block->column[LB_M][from->row];
    lb_tally *tally = &reducer->tally[lb_fewer(lb_mode_index_find(&job->index, mode), job->modes.count)];

    const int sky_errors = job->planned.vector_sky_errors ? LB_QUANTITIES : 1;
    for (int i = 0; job->planned.rows.sky_errors && i < sky_errors; i++)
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

int lb_reduce_by_mode(lb_reducer *reducer, const lb_block *block, lb_report *report) {
    (void)report;
    for (lb_cursor at = {0}; at.row < block->rows;)
        lb_tally_rows(reducer, block, &at);
    return LB_OK;
}

lb_rates lb_tally_close(const lb_job *job, const lb_tally *tally, double mode) {
    double sky_err[LB_QUANTITIES] = {tally->sky_err[0], tally->sky_err[1], tally->sky_err[2]};
    if (job->planned.rows.sky_errors && !job->planned.vector_sky_errors) { /* only the power's was stored */
        sky_err[LB_QUANTITY_PDOT] = sky_err[LB_QUANTITY_POWER];
        sky_err[LB_QUANTITY_LDOT] = lb_ldot_error(sky_err[0], lb_loop_extent(&job->loop), mode);
    }

    lb_rates rates = tally->rates;
    for (lb_quantity quantity = 0; quantity < LB_QUANTITIES; quantity++)
        lb_rates_add_error(&rates, quantity, sky_err[quantity] * fabs(tally->rates.power));
    if (!job->request.moments)
        rates.ldot_err = 0;
    return rates;
}

int lb_tally_check_complete(const lb_reducer *reducer, lb_report *report) {
    const lb_job *job = reducer->job;
    for (size_t i = 0; i < job->modes.count; i++)
        if (reducer->tally[i].rows == 0)
            return LB_REFUSE(report,
                             "the sum over all modes needs the rows with m = %.0f, and they are missing",
                             job->modes.item[i]);
    return LB_OK;
}

int lb_finish_by_mode(lb_reducer *reducer, lb_spectrum *spectrum, lb_report *report) {
    const lb_job *job = reducer->job;
    for (size_t i = 0; i < job->modes.count; i++)
        if (reducer->tally[i].rows > 0)
            LB_TRY(lb_spectrum_add_mode(spectrum, job->modes.item[i],
                                        lb_tally_close(job, &reducer->tally[i], job->modes.item[i]), report));
    return LB_OK;
}

void lb_tally_warn_of_gaps(const lb_reducer *reducer, lb_spectrum *spectrum, const lb_report *report) {
    const lb_job *job = reducer->job;
    double unseen = 0;
    double covered = 1;
    for (const lb_tally *tally = reducer->tally; tally < reducer->tally + job->modes.count; tally++) {
        unseen += tally->unseen;
        if (tally->rows > 0 && lb_sky_is_map(job->request.sky) &&
            fabs(tally->weight / (4 * M_PI) - 1) > WHOLE_SKY)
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
