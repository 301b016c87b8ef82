#include "route/closed_form.h"

#include <string.h>

#include "band/sampling.h"
#include "route/all_mode_sky.h"

/* The bins that go beside an exact total are sampled to this tolerance at most, since they no longer make the
 * total. */
static const double TIGHTEST_BIN_TOLERANCE = 4e-4;

/* A loose --tol is widened by this factor for the bins, which saves about the time that the total takes. */
static const double LOOSE_BIN_FACTOR = 1.3;

enum { TOTAL_NUMBERS = sizeof(lb_rates) / sizeof(double) };

int lb_closed_form_find(lb_plan *plan, double seconds, lb_total_finder *find, lb_report *report) {
    const lb_job *job = plan->job;
    if (plan->options.plan_only && seconds > LB_BRIEF_SECONDS)
        return LB_OK;
    if (seconds > LB_NOTABLE_SECONDS && job->request.shard <= 1)
        lb_notice(report, "this total takes about %.0f seconds of one core", seconds);

    lb_rates *total = &lb_closed_form_of(job)->total;
    LB_TRY(find(plan, total, report));

    const double error = lb_rates_worst_error(total, lb_lever_arm(&job->loop)) / total->power;
    if (!(error >= 0 && error <= lb_max(job->request.tolerance, LB_LOOSEST_PRECISE_TOLERANCE)))
        return LB_DECLINE(
            report, "parts of the loop so nearly coincide that rounding leaves an error of %.1g of P", error);
    return LB_OK;
}

static int plan_bins(lb_plan *plan, lb_report *report) {
    const lb_job *job = plan->job;
    lb_sampling *sampling = lb_bands_of(job);
    lb_sampling_request request = lb_bands_request(plan);

    const bool loose = request.insist && job->request.tolerance >= LB_QUIET_TOLERANCE;
    request.tolerance =
        lb_max(job->request.tolerance * (loose ? LOOSE_BIN_FACTOR : 1), TIGHTEST_BIN_TOLERANCE);
    if (!loose) {
        request.insist = false;
        request.seconds = LB_BEST_EFFORT_SECONDS * (job->request.effort > 0 ? job->request.effort : 1);
    }
    if (plan->options.real_directions) {
        request.insist = true;
        request.tolerance =
            lb_max(request.tolerance, LB_ROW_TOLERANCE / sqrt(lb_max(job->request.effort, 1)));
    }
    LB_TRY(lb_sampling_plan(sampling, &request, report));

    /* The lowest modes are summed exactly, and get the digits that were asked of the total. */
    sampling->tolerance = lb_min(sampling->tolerance, job->request.tolerance);
    return LB_OK;
}

int lb_closed_form_settle(lb_plan *plan, double seconds, lb_report *report) {
    lb_job *job = plan->job;
    if (!plan->options.total_only)
        LB_TRY(plan_bins(plan, report));

    plan->seconds = seconds;
    job->planned.total_only = plan->options.total_only;
    LB_TRY(lb_bands_adopt(plan, report));

    /* Releases have always given these columns, and in real directions these rows, for a kinked loop. */
    job->planned.rows.sky_errors = !lb_loop_is_smooth(&job->loop);
    if (plan->options.real_directions && !job->planned.total_only && !job->request.stokes &&
        lb_all_mode_sky_is_affordable(job))
        job->planned.rows.all_mode_rows = LB_SPARE_ALL_MODE_ROWS;
    return LB_OK;
}

int lb_closed_form_list_rows(lb_plan *plan, lb_builder *builder, lb_report *report) {
    const lb_closed_form *state = lb_closed_form_of(plan->job);
    LB_TRY(lb_bands_list_rows(plan, builder, report));
    if (!plan->job->planned.rows.all_mode_rows)
        return LB_OK;
    return lb_all_mode_sky_list(plan, &state->total, state->sampling.bands.count, builder, report);
}

/* What a script has left of the stream is the sum of its bands. If it has cut only directions, the rows of
 * all modes together say the same with less noise, and are taken within the bands' error. */
static void total_what_is_left(const lb_reducer *reducer, lb_band_sums *sums) {
    const lb_job *job = reducer->job;
    const lb_tally *of_all_modes = &reducer->tally[job->modes.count];
    if (!job->planned.rows.all_mode_rows || of_all_modes->rows == 0 ||
        lb_bands_are_missing(reducer, &(lb_report){0}))
        return;

    const lb_rates of_bands = lb_binned_sum(&sums->binned, 0, INFINITY);
    sums->total = lb_tally_close(job, of_all_modes, LB_ALL_MODES);
    sums->has_total = fabs(sums->total.power - of_bands.power) <= of_bands.power_err + sums->total.power_err;

    lb_rates_clear_errors(&sums->total);
    for (lb_quantity quantity = 0; quantity < LB_QUANTITIES; quantity++)
        lb_rates_add_error(&sums->total, quantity,
                           lb_rates_error(&of_bands, quantity) +
                               lb_rates_distance(&sums->total, &of_bands, quantity));
}

int lb_closed_form_finish(lb_reducer *reducer, lb_spectrum *spectrum, lb_report *report) {
    const lb_job *job = reducer->job;
    LB_TRY(lb_bands_finish(reducer, spectrum, report));

    lb_band_sums *sums = reducer->sums.state;
    if (job->edited && !job->planned.total_only) {
        total_what_is_left(reducer, sums);
        return LB_OK;
    }

    sums->has_total = true;
    sums->total = lb_rates_as_asked(job, lb_closed_form_of(job)->total);
    return LB_OK;
}

void lb_closed_form_describe(const lb_job *job, lb_buffer *text) {
    double numbers[TOTAL_NUMBERS];
    memcpy(numbers, &lb_closed_form_of(job)->total, sizeof numbers);
    lb_bands_describe(job, text);
    lb_print_word(text, "note", "the closed form is the whole loop's P, pdot, Ldot and their three errors");
    lb_print_numbers(text, "closed-form", numbers, TOTAL_NUMBERS);
}

int lb_closed_form_read(lb_job *job, const lb_entries *entries, lb_report *report) {
    lb_closed_form *state = lb_closed_form_of(job);
    double numbers[TOTAL_NUMBERS] = {0};
    LB_TRY(lb_bands_read(job, entries, report));
    LB_TRY(lb_entry_numbers(entries, "closed-form", numbers, TOTAL_NUMBERS, report));
    memcpy(&state->total, numbers, sizeof numbers);
    if (!job->request.all_modes || !lb_job_has_loop(job) || !(state->pieces > 0 || state->total.power > 0))
        return LB_REFUSE(report, "the header's closed form does not fit its loop");

    job->planned.rows.sky_errors = !lb_loop_is_smooth(&job->loop);
    if (job->planned.rows.sky_errors && lb_entry_is(entries, "time-domain", "yes") &&
        lb_rows_have_directions(job))
        job->planned.rows.all_mode_rows = LB_SPARE_ALL_MODE_ROWS;
    return LB_OK;
}
