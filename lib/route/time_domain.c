/* Streams in which release 0.1.0 summed a kinked loop's modes in the time domain. No new job takes this
 * route. Their rows with m = 0 give the total, and the spectrum comes from bands, or is guessed from a few
 * modes. */
#include "route/bands.h"
#include "route/guessed.h"

typedef struct {
    lb_sampling sampling;
    lb_fit fit; /* if there are no bands */
} stored;

typedef struct {
    lb_fit fit;
    lb_rates total;
} guessed_sums;

static bool has_bands(const lb_job *job) {
    return lb_bands_of(job)->bands.count > 0;
}

static void release(void *state) {
    lb_sampling_free(&((stored *)state)->sampling);
    lb_fit_free(&((stored *)state)->fit);
}

static const char *suits(const lb_plan *plan) {
    (void)plan;
    return NULL;
}

static int reduce(lb_reducer *reducer, const lb_block *block, lb_report *report) {
    return has_bands(reducer->job) ? lb_bands_reduce(reducer, block, report)
                                   : lb_reduce_by_mode(reducer, block, report);
}

static lb_rates sum_guessed(const void *state, const lb_listed *listed, double from, double to) {
    const guessed_sums *sums = state;
    if (from <= 1 && !isfinite(to))
        return sums->total;
    return lb_guessed_sum(&sums->fit, listed, &sums->total, from, to);
}

static void release_guessed(void *state) {
    lb_fit_free(&((guessed_sums *)state)->fit);
}

static int finish(lb_reducer *reducer, lb_spectrum *spectrum, lb_report *report) {
    const lb_job *job = reducer->job;
    const lb_tally *of_all_modes = &reducer->tally[job->modes.count];
    if (of_all_modes->rows == 0)
        return LB_REFUSE(report, "the sum over all modes needs the rows with m = 0, and they are missing");
    const lb_rates total = lb_tally_close(job, of_all_modes, LB_ALL_MODES);

    if (has_bands(job)) {
        LB_TRY(lb_bands_finish(reducer, spectrum, report));
        lb_band_sums *sums = reducer->sums.state;
        sums->has_total = true;
        sums->total = total;
        return LB_OK;
    }

    LB_TRY(lb_tally_check_complete(reducer, report));
    guessed_sums *sums = calloc(1, sizeof *sums);
    reducer->sums = (lb_mode_sums){sum_guessed, release_guessed, sums};
    if (!sums || !lb_fit_copy(&sums->fit, &((const stored *)job->route_state)->fit))
        return LB_NO_MEMORY(report);
    sums->total = total;
    return lb_finish_by_mode(reducer, spectrum, report);
}

static void describe(const lb_job *job, lb_buffer *text) {
    if (has_bands(job))
        lb_bands_describe(job, text);
    else
        lb_fit_describe(&((const stored *)job->route_state)->fit, text);
}

static int read_header(lb_job *job, const lb_entries *entries, lb_report *report) {
    if (lb_entry_text(entries, "all-panels"))
        LB_TRY(lb_fit_read(&((stored *)job->route_state)->fit, job, entries, report));
    else
        LB_TRY(lb_bands_read(job, entries, report));

    if (!job->all_modes || job->total_only || lb_loop_is_smooth(&job->loop))
        return LB_REFUSE(report, "only a kinked loop's sum over all modes has rows with m = 0");
    job->rows.all_mode_rows = LB_NEEDED_ALL_MODE_ROWS;
    job->rows.sky_errors = true;
    return LB_OK;
}

static bool has_row(const lb_job *job, double mode, double replicate) {
    if (has_bands(job))
        return lb_bands_has_row(job, mode, replicate);
    return mode == LB_ALL_MODES || lb_mode_index_find(&job->index, mode) != SIZE_MAX;
}

const lb_route lb_time_domain_route = {
    .name = "time-domain",
    .summary = "all modes together in each direction, as streams of release 0.1.0 hold them",
    .state_size = sizeof(stored),
    .release = release,
    .suits = suits,
    .evaluate = lb_bands_evaluate,
    .reduce = reduce,
    .finish = finish,
    .describe = describe,
    .read = read_header,
    .has_row = has_row,
};
