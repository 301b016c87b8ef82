/* The closed form of a loop with a kinked mover. A polygon's total that is slow is cut into pieces, so that
 * threads and shards can share it. Each piece is then a row with m = LB_ALL_MODES, and its number as the
 * replicate. */
#include "base/threads.h"
#include "force/totals.h"
#include "route/closed_form.h"

static const char *suits(const lb_plan *plan) {
    const lb_job *job = plan->job;
    if (!job->request.all_modes || lb_loop_is_smooth(&job->loop))
        return NULL;
    return lb_loop_is_polygon(&job->loop) ? "the loop is a polygon"
                                          : "one mover is a polygon, and chords can stand for the other";
}

static double seconds(const lb_plan *plan) {
    return lb_closed_form_seconds(&plan->job->loop);
}

static int find_total(const lb_plan *plan, lb_rates *total, lb_report *report) {
    const lb_request *request = &plan->job->request;
    const lb_force_settings settings = {plan->simd, plan->options.threads};
    return lb_closed_form_total(&plan->job->loop, &settings, request->best_effort ? 0 : request->tolerance,
                                total, report);
}

static int plan_total(lb_plan *plan, lb_report *report) {
    const lb_loop *loop = &plan->job->loop;
    lb_closed_form *state = lb_closed_form_of(plan->job);
    if (seconds(plan) > LB_BRIEF_SECONDS && lb_loop_is_polygon(loop) && !plan->options.real_directions)
        state->pieces = lb_polygon_pieces(loop);

    if (state->pieces == 0)
        LB_TRY(lb_closed_form_find(plan, seconds(plan), find_total, report));
    return lb_closed_form_settle(plan, seconds(plan), report);
}

static int list_rows(lb_plan *plan, lb_builder *builder, lb_report *report) {
    const lb_closed_form *state = lb_closed_form_of(plan->job);
    LB_TRY(lb_closed_form_list_rows(plan, builder, report));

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

static bool is_piece(const lb_job *job, double mode) {
    return mode == LB_ALL_MODES && lb_closed_form_of(job)->pieces > 0;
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

/* Pieces cannot be shaken one by one, so a loop that turns out to need it is done again whole. */
static int join_pieces(const lb_job *job, const lb_rates by_mover[2], lb_rates *total, lb_report *report) {
    *total = lb_polygon_total(&job->loop, by_mover);
    if (total->power_err <= job->request.tolerance * total->power)
        return LB_OK;

    lb_notice(report, "the loop nearly touches itself or moves at nearly the speed of light, so its total is "
                      "found again in one piece");
    lb_force_settings settings = {.threads = lb_default_threads()};
    LB_TRY(lb_simd_choose(&settings.simd, report));
    LB_TRY(lb_polygon_whole_total(&job->loop, &settings, total, report));
    if (!(total->power_err < total->power))
        return LB_FAIL(report, "the total is lost in rounding; --modes 1:1e12 --band samples it instead");
    return LB_OK;
}

static int finish(lb_reducer *reducer, lb_spectrum *spectrum, lb_report *report) {
    const lb_job *job = reducer->job;
    const size_t pieces = lb_closed_form_of(job)->pieces;
    LB_TRY(lb_closed_form_finish(reducer, spectrum, report));
    if (pieces == 0 || (job->edited && !job->planned.total_only))
        return LB_OK;

    if (reducer->tally[job->modes.count].rows != (double)pieces)
        return LB_REFUSE(report, "the total needs all its %zu rows with m = 0, and some are missing", pieces);
    lb_band_sums *sums = reducer->sums.state;
    LB_TRY(join_pieces(job, sums->by_mover, &sums->total, report));
    sums->total = lb_rates_as_asked(job, sums->total);
    return LB_OK;
}

static void describe(const lb_job *job, lb_buffer *text) {
    const size_t pieces = lb_closed_form_of(job)->pieces;
    if (pieces == 0) {
        lb_closed_form_describe(job, text);
        return;
    }
    lb_bands_describe(job, text);
    lb_print_number(text, "closed-form-pieces", (double)pieces);
}

static int read_header(lb_job *job, const lb_entries *entries, lb_report *report) {
    if (lb_job_has_loop(job) && lb_loop_is_smooth(&job->loop))
        return LB_DECLINED;

    double pieces = 0;
    LB_TRY(lb_entry_numbers(entries, "closed-form-pieces", &pieces, 1, report));
    if (pieces != 0 && lb_job_has_loop(job) && lb_loop_is_polygon(&job->loop))
        lb_closed_form_of(job)->pieces = lb_polygon_pieces(&job->loop);
    LB_TRY(lb_closed_form_read(job, entries, report));

    if (pieces != (double)lb_closed_form_of(job)->pieces || (pieces > 0 && lb_rows_have_directions(job)))
        return LB_REFUSE(report, "the header's closed form does not fit its loop");
    return LB_OK;
}

static bool has_row(const lb_job *job, double mode, double replicate) {
    const lb_closed_form *state = lb_closed_form_of(job);
    if (is_piece(job, mode))
        return replicate >= 0 && replicate < (double)state->pieces && replicate == floor(replicate);
    return lb_bands_has_row(job, mode, replicate);
}

/* Where there are pieces, they are most of the work. */
static double share_done(const lb_job *job, double mode, double replicate) {
    const lb_closed_form *state = lb_closed_form_of(job);
    if (state->pieces == 0)
        return lb_bands_share_done(job, mode, replicate);
    return is_piece(job, mode) ? (replicate + 1) / (double)state->pieces : 0;
}

const lb_route lb_kinked_total_route = {
    .name = LB_CLOSED_FORM_NAME,
    .summary = LB_CLOSED_FORM_SUMMARY,
    .noun = "the closed form",
    .is_precise = true,
    .state_size = sizeof(lb_closed_form),
    .release = lb_bands_release,
    .suits = suits,
    .seconds = seconds,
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
