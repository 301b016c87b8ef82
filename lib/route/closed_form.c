/* The route of the closed form: a total from the loop's force on itself, with no sky. force/totals.h has a
 * kinked loop's, and flux/light_cone.h a smooth one's. The spectrum beside it is sampled, unless only the
 * total is wanted.
 *
 * The total is found by the plan, and travels in the header. But a polygon's, if it is slow, is cut into
 * pieces, so that threads and shards can share it. Each piece is then a row with m = LB_ALL_MODES, and its
 * number as the replicate. */
#include <string.h>

#include "band/sampling.h"
#include "flux/flux.h"
#include "flux/light_cone.h"
#include "force/totals.h"
#include "route/all_mode_sky.h"
#include "route/bands.h"

/* A total that costs more nominal seconds than this is cut into pieces. */
static const double LONGEST_IN_THE_PLAN = 1;

/* Sampling gains a digit in about this power of ten in time; see docs/performance.md. */
static const double SAMPLING_EXPONENT = 1.5;

enum { TOTAL_NUMBERS = sizeof(lb_rates) / sizeof(double) };

typedef struct {
    lb_sampling sampling;
    size_t pieces; /* 0 if the total is known */
    lb_rates total;
} closed_form;

static const char *suits(const lb_plan *plan) {
    const lb_job *job = plan->job;
    if (!job->all_modes)
        return NULL;
    if (lb_loop_is_polygon(&job->loop))
        return "the loop is a polygon";
    if (!lb_loop_is_smooth(&job->loop))
        return "one mover is a polygon, and chords can stand for the other";

    /* A smooth loop's rows, and a spectrum of many digits, need a fit. */
    if (plan->request.real_directions)
        return NULL;
    if (plan->request.total_only)
        return "only the total is wanted";
    return job->tolerance > LB_LOOSEST_PRECISE_TOLERANCE
               ? "samples alone would not follow the spectrum's slow tail"
               : NULL;
}

/* About what the sampled route would take. */
static double sampled_seconds(const lb_job *job) {
    double segments = 0;
    for (const lb_mover *mover = job->loop.mover; mover < job->loop.mover + 2; mover++)
        segments += lb_mover_is_smooth(mover) ? 0 : (double)mover->count;

    const double to_quiet_tolerance = lb_max(LB_SAMPLED_SEGMENT_SECONDS * segments, 0.25);
    if (job->best_effort)
        return lb_max(to_quiet_tolerance, LB_BEST_EFFORT_SECONDS * lb_job_effort(job));
    const double for_more_digits = pow(LB_QUIET_TOLERANCE / job->tolerance, SAMPLING_EXPONENT);
    if (lb_loop_is_smooth(&job->loop))
        return LB_SAMPLED_SMOOTH_SECONDS * lb_max(for_more_digits, 1);
    return to_quiet_tolerance * for_more_digits;
}

static double tolerance_of_integral(const lb_job *job) {
    double tolerance = job->tolerance;
    while (job->best_effort && 2 * tolerance <= LB_LOOSEST_UNASKED_INTEGRAL &&
           lb_light_cone_seconds(&job->loop, tolerance) > LB_BEST_EFFORT_SECONDS * lb_job_effort(job))
        tolerance *= 2;
    return tolerance;
}

static double total_seconds(const lb_job *job) {
    if (lb_loop_is_smooth(&job->loop))
        return lb_light_cone_seconds(&job->loop, tolerance_of_integral(job));
    return lb_closed_form_seconds(&job->loop);
}

static int check_cost(const lb_plan *plan, double seconds, lb_report *report) {
    const lb_job *job = plan->job;
    const double by_sampling = sampled_seconds(job);
    const double preference = plan->request.total_only || job->best_effort ? LB_CLOSED_FORM_PREFERENCE
                                                                           : 1 / LB_CLOSED_FORM_PREFERENCE;
    if (seconds > lb_max(preference * by_sampling, LONGEST_IN_THE_PLAN / 4))
        return LB_DECLINE(report, "it would take %.2g seconds of one core, and sampling about %.2g", seconds,
                          by_sampling);

    const double allowed = LB_DEMANDED_SECONDS * lb_job_effort(job);
    if (seconds <= allowed)
        return LB_OK;
    if (job->effort > 0 || by_sampling <= allowed || lb_fit_route.suits(plan))
        return LB_DECLINE(report, "it would take %.2g seconds of one core, over the %.2g allowed", seconds,
                          allowed);
    return LB_FAIL(report,
                   "the tolerance %g was not reached: it needs the closed form, which would take %.2g "
                   "seconds of one core, over "
                   "the limit of %.0f. Give --effort %.0f to allow that, or ask for --tol 1e-3",
                   job->tolerance, seconds, allowed, ceil(1.2 * seconds / LB_DEMANDED_SECONDS));
}

/* A fit has less rounding than the integral, and so is tried before a given tolerance is called out of reach.
 */
static bool is_left_to_a_fit(const lb_plan *plan, double relative_error) {
    return !plan->job->best_effort && relative_error > plan->job->tolerance && lb_fit_route.suits(plan);
}

/* Declines a smooth loop that a later route serves better, or as well and sooner. */
static int check_smooth_loop(lb_plan *plan, lb_report *report) {
    LB_TRY(lb_shape_add_cusps(&plan->shape, report));
    if (is_left_to_a_fit(plan, 2 * lb_light_cone_rounding(&plan->shape)))
        return LB_DECLINE(report, "its rounding is too large for this tolerance, and a fit may have less");

    if (lb_shape_has_slow_tail(&plan->shape))
        return LB_OK;
    if (!plan->request.total_only)
        return LB_DECLINE(report, "the samples of the spectrum give the total too");
    if (lb_light_cone_passes(&plan->job->loop) > LB_MOST_INTEGRATED_PASSES && lb_fit_route.suits(plan))
        return LB_DECLINE(report, "its movers repeat themselves, which costs a fit nothing");
    return LB_OK;
}

/* If it does not converge, a later route may. */
static int integrate_smooth_loop(const lb_plan *plan, lb_rates *total, lb_report *report) {
    const lb_job *job = plan->job;
    const double seconds = job->best_effort ? LB_LONGEST_UNASKED_INTEGRAL : LB_DEMANDED_SECONDS;
    const lb_light_cone_request request = {&plan->shape, tolerance_of_integral(job),
                                           seconds * lb_job_effort(job), plan->simd, plan->request.threads};
    if (lb_light_cone_total(&request, total, report) != LB_OK)
        return LB_DECLINED;

    if (is_left_to_a_fit(plan, lb_rates_worst_error(total, lb_lever_arm(&job->loop)) / total->power))
        return LB_DECLINE(report, "its integral missed the tolerance, which a fit may meet");
    return LB_OK;
}

static int find_total(lb_plan *plan, double seconds, lb_report *report) {
    const lb_job *job = plan->job;
    if (plan->request.plan_only && seconds > LONGEST_IN_THE_PLAN)
        return LB_OK;
    if (seconds > LB_NOTABLE_SECONDS && job->shard <= 1)
        lb_notice(report, "this total takes about %.0f seconds of one core", seconds);

    lb_rates *total = &((closed_form *)job->route_state)->total;
    const lb_force_settings settings = {plan->simd, plan->request.threads};
    if (lb_loop_is_smooth(&job->loop))
        LB_TRY(integrate_smooth_loop(plan, total, report));
    else
        LB_TRY(lb_closed_form_total(&job->loop, &settings, job->best_effort ? 0 : job->tolerance, total,
                                    report));

    const double error = lb_rates_worst_error(total, lb_lever_arm(&job->loop)) / total->power;
    if (!(error >= 0 && error <= lb_max(job->tolerance, LB_LOOSEST_PRECISE_TOLERANCE)))
        return LB_DECLINE(
            report, "tangents of the two movers are so nearly parallel that its error is %.1g of P", error);
    return LB_OK;
}

static int plan_bins(lb_plan *plan, lb_report *report) {
    const lb_job *job = plan->job;
    lb_sampling *sampling = lb_bands_of(job);
    lb_sampling_request request = lb_bands_request(plan);

    const bool loose = request.insist && job->tolerance >= LB_QUIET_TOLERANCE;
    request.tolerance = lb_max(job->tolerance * (loose ? LB_LOOSE_BIN_FACTOR : 1), LB_TIGHTEST_BIN_TOLERANCE);
    if (!loose) {
        request.insist = false;
        request.seconds = LB_BEST_EFFORT_SECONDS * (job->effort > 0 ? job->effort : 1);
    }
    if (plan->request.real_directions) {
        request.insist = true;
        request.tolerance = lb_max(request.tolerance, LB_ROW_TOLERANCE / sqrt(lb_max(job->effort, 1)));
    }
    LB_TRY(lb_sampling_plan(sampling, &request, report));

    /* The lowest modes are summed exactly, and get the digits that were asked of the total. */
    sampling->tolerance = lb_min(sampling->tolerance, job->tolerance);
    return LB_OK;
}

static int plan_total(lb_plan *plan, lb_report *report) {
    lb_job *job = plan->job;
    closed_form *state = job->route_state;
    const double seconds = total_seconds(job);
    LB_TRY(check_cost(plan, seconds, report));
    if (lb_loop_is_smooth(&job->loop))
        LB_TRY(check_smooth_loop(plan, report));

    if (seconds > LONGEST_IN_THE_PLAN && lb_loop_is_polygon(&job->loop) && !plan->request.real_directions)
        state->pieces = lb_polygon_pieces(&job->loop);
    if (state->pieces == 0)
        LB_TRY(find_total(plan, seconds, report));
    if (!plan->request.total_only)
        LB_TRY(plan_bins(plan, report));

    plan->seconds = seconds;
    job->total_only = plan->request.total_only;
    LB_TRY(lb_bands_adopt(plan, report));

    /* Releases have always given these columns, and in real directions these rows, for a kinked loop. */
    job->rows.sky_errors = !lb_loop_is_smooth(&job->loop);
    if (plan->request.real_directions && !job->total_only && !job->stokes &&
        lb_all_mode_sky_is_affordable(job))
        job->rows.all_mode_rows = LB_SPARE_ALL_MODE_ROWS;
    return LB_OK;
}

static int list_pieces(const lb_plan *plan, lb_builder *builder, lb_report *report) {
    const closed_form *state = plan->job->route_state;
    lb_block *block = &builder->block;
    for (size_t piece = 0; piece < state->pieces; piece++) {
        block->id = lb_first_block_id(state->sampling.bands.count) + piece;
        if (!lb_builder_wants(builder,
                              ceil(1e6 * lb_closed_form_seconds(&plan->job->loop) / (double)state->pieces)))
            continue;

        block->rows = 1;
        for (int column = 0; column < LB_FIRST_VALUE; column++)
            block->column[column][0] = 0;
        block->column[LB_REPLICATE][0] = (double)piece;
        LB_TRY(lb_builder_put(builder, 1, report));
    }
    return LB_OK;
}

static int list_rows(lb_plan *plan, lb_builder *builder, lb_report *report) {
    const closed_form *state = plan->job->route_state;
    LB_TRY(lb_bands_list_rows(plan, builder, report));
    if (plan->job->rows.all_mode_rows)
        return lb_all_mode_sky_list(plan, &state->total, state->sampling.bands.count, builder, report);
    return list_pieces(plan, builder, report);
}

static bool is_piece(const lb_job *job, double mode) {
    return mode == LB_ALL_MODES && ((const closed_form *)job->route_state)->pieces > 0;
}

static int evaluate(lb_worker *worker, lb_block *block, lb_report *report) {
    if (!is_piece(worker->job, block->column[LB_M][0]))
        return lb_bands_evaluate(worker, block, report);

    for (size_t row = 0; row < block->rows; row++) {
        const double piece = block->column[LB_REPLICATE][row];
        if (block->column[LB_M][row] != LB_ALL_MODES)
            return LB_REFUSE(report,
                             "a block mixes bands or replicates; a filter must keep the column 'block'");

        lb_rates share;
        LB_TRY(lb_polygon_piece(&worker->job->loop, worker->simd, (size_t)piece, &share, report));
        lb_store_sky_sum(worker, LB_ALL_MODES, LB_ALL_MODES, piece, &share, block);
    }
    return LB_OK;
}

static int reduce(lb_reducer *reducer, const lb_block *block, lb_report *report) {
    const lb_job *job = reducer->job;
    lb_band_sums *sums = lb_band_sums_of(reducer);
    if (!sums)
        return LB_NO_MEMORY(report);

    for (lb_cursor at = {0}; at.row < block->rows; at = lb_block_next(block, at))
        if (is_piece(job, block->column[LB_M][at.row])) {
            const lb_rates share = lb_row_flux(job, block, at, &reducer->compass);
            const int side = lb_polygon_piece_side((size_t)block->column[LB_REPLICATE][at.row]);
            lb_rates_add(&sums->by_mover[side], block->column[LB_WEIGHT][at.row], &share);
        }
    return lb_bands_reduce(reducer, block, report);
}

/* What a script has left of the stream is the sum of its bands. If it has cut only directions, the rows of
 * all modes together say the same with less noise, and are taken within the bands' error. */
static void total_what_is_left(const lb_reducer *reducer, lb_band_sums *sums) {
    const lb_job *job = reducer->job;
    const lb_tally *of_all_modes = &reducer->tally[job->modes.count];
    if (!job->rows.all_mode_rows || of_all_modes->rows == 0 || lb_bands_are_missing(reducer, &(lb_report){0}))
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

static int finish(lb_reducer *reducer, lb_spectrum *spectrum, lb_report *report) {
    const lb_job *job = reducer->job;
    const closed_form *state = job->route_state;
    LB_TRY(lb_bands_finish(reducer, spectrum, report));

    lb_band_sums *sums = reducer->sums.state;
    if (job->edited && !job->total_only) {
        total_what_is_left(reducer, sums);
        return LB_OK;
    }

    if (state->pieces > 0 && reducer->tally[job->modes.count].rows != (double)state->pieces)
        return LB_REFUSE(report, "the total needs all its %zu rows with m = 0, and some are missing",
                         state->pieces);
    sums->has_total = true;
    sums->total = state->pieces > 0 ? lb_polygon_total(&job->loop, sums->by_mover) : state->total;
    if (!job->moments)
        sums->total = (lb_rates){sums->total.power,
                                 {sums->total.pdot[0], sums->total.pdot[1], sums->total.pdot[2]},
                                 .power_err = sums->total.power_err,
                                 .pdot_err = sums->total.pdot_err};
    return LB_OK;
}

static void describe(const lb_job *job, lb_buffer *text) {
    const closed_form *state = job->route_state;
    lb_bands_describe(job, text);
    if (state->pieces > 0) {
        lb_print_number(text, "closed-form-pieces", (double)state->pieces);
        return;
    }

    double numbers[TOTAL_NUMBERS];
    memcpy(numbers, &state->total, sizeof numbers);
    lb_print_word(text, "note", "the closed form is the whole loop's P, pdot, Ldot and their three errors");
    lb_print_numbers(text, "closed-form", numbers, TOTAL_NUMBERS);
}

static int read_header(lb_job *job, const lb_entries *entries, lb_report *report) {
    closed_form *state = job->route_state;
    LB_TRY(lb_bands_read(job, entries, report));
    double numbers[TOTAL_NUMBERS] = {0};
    double pieces = 0;
    LB_TRY(lb_entry_numbers(entries, "closed-form", numbers, TOTAL_NUMBERS, report));
    LB_TRY(lb_entry_numbers(entries, "closed-form-pieces", &pieces, 1, report));
    memcpy(&state->total, numbers, sizeof numbers);

    if (!job->all_modes || !lb_job_has_loop(job))
        return LB_REFUSE(report, "the header's closed form does not fit its loop");
    const bool in_pieces = job->rows.many_directions && lb_loop_is_polygon(&job->loop) &&
                           pieces == (double)lb_polygon_pieces(&job->loop);
    if (pieces != 0 ? !in_pieces : !(state->total.power > 0))
        return LB_REFUSE(report, "the header's closed form does not fit its loop");

    job->rows.sky_errors = !lb_loop_is_smooth(&job->loop);
    state->pieces = (size_t)pieces;
    if (job->rows.sky_errors && lb_entry_is(entries, "time-domain", "yes") && !job->rows.many_directions)
        job->rows.all_mode_rows = LB_SPARE_ALL_MODE_ROWS;
    return LB_OK;
}

static bool has_row(const lb_job *job, double mode, double replicate) {
    const closed_form *state = job->route_state;
    if (is_piece(job, mode))
        return replicate >= 0 && replicate < (double)state->pieces && replicate == floor(replicate);
    return lb_bands_has_row(job, mode, replicate);
}

/* Where there are pieces, they are most of the work. */
static double share_done(const lb_job *job, double mode, double replicate) {
    const closed_form *state = job->route_state;
    if (state->pieces == 0)
        return lb_bands_share_done(job, mode, replicate);
    return is_piece(job, mode) ? (replicate + 1) / (double)state->pieces : 0;
}

const lb_route lb_closed_form_route = {
    .name = "closed-form",
    .summary = "the total from the loop's force on itself, with no sky; any spectrum beside it is sampled",
    .state_size = sizeof(closed_form),
    .release = lb_bands_release,
    .suits = suits,
    .plan = plan_total,
    .list_rows = list_rows,
    .evaluate = evaluate,
    .reduce = reduce,
    .finish = finish,
    .describe = describe,
    .read = read_header,
    .has_row = has_row,
    .share_done = share_done,
};
