#include <string.h>

#include "flux/flux.h"
#include "sky/healpix.h"
#include "sum/worker.h"

/* Results are copied to the block's columns this many at a time, while they are still in the cache. */
enum { PART = 128 };

static int create_worker(lb_evaluator *evaluator, const lb_settings *settings, lb_worker **worker,
                         lb_report *report) {
    *worker = calloc(1, sizeof **worker);
    if (!*worker)
        return LB_NO_MEMORY(report);

    (*worker)->evaluator = evaluator;
    (*worker)->comb = (lb_comb_engine){&evaluator->shape, settings->simd, evaluator->job->band_tolerance};
    return lb_engine_create(&(*worker)->engine, &evaluator->shape, settings, report);
}

/* Tables of plane waves on two threads cost as much as they save in about so many directions, and so many
 * more for each harmonic of the loop. */
enum { FEWEST_FOR_A_TABLE = 2000, DIRECTIONS_FOR_A_HARMONIC = 30 };

static bool has_whole_skies(const lb_job *job) {
    if (job->by_direction)
        return false;

    int64_t fewest = FEWEST_FOR_A_TABLE;
    for (const lb_mover *mover = job->loop.mover; mover < job->loop.mover + 2; mover++)
        if (lb_mover_is_smooth(mover))
            fewest += DIRECTIONS_FOR_A_HARMONIC * (int64_t)(mover->count / mover->repeat);
    return job->sky != LB_SKY_HEALPIX || lb_healpix_count(job->nside) >= fewest;
}

int lb_evaluator_init(lb_evaluator *evaluator, const lb_job *job, const lb_method_options *options,
                      int threads, lb_report *report) {
    *evaluator =
        (lb_evaluator){.job = job, .layout = lb_job_layout(job), .extent = lb_loop_extent(&job->loop)};
    if (job->time_domain)
        LB_TRY(lb_time_domain_check(&job->loop, job->tolerance, report));

    lb_settings settings = {.method = job->method,
                            .options = *options,
                            .moments = job->moments,
                            .tolerance = job->tolerance,
                            .best_effort = job->best_effort,
                            .goal = job->goal,
                            .power_scale = job->fit.scale,
                            .whole_skies = has_whole_skies(job),
                            .top_mode = lb_modes_max(job->modes.item, job->modes.count)};
    if (job->bands.count)
        settings.top_mode = job->bands.item[job->bands.count - 1].high;
    LB_TRY(lb_simd_choose(&settings.simd, report));
    evaluator->simd = settings.simd;

    LB_TRY(lb_shape_init_curves(&evaluator->shape, &job->loop, report));

    /* Sums over bands never need the cusps, and a few named directions seldom do. */
    const bool needs_peaks = !lb_job_is_summed(job) && job->goal != LB_OF_VALUE;
    if (job->method != LB_AUTO || (needs_peaks && lb_peak_needs_cusps(&evaluator->shape, settings.top_mode)))
        LB_TRY(lb_shape_add_cusps(&evaluator->shape, report));

    evaluator->worker = calloc((size_t)threads, sizeof(lb_worker *));
    if (!evaluator->worker)
        return LB_NO_MEMORY(report);

    evaluator->threads = threads;
    for (int t = 0; t < threads; t++)
        LB_TRY(create_worker(evaluator, &settings, &evaluator->worker[t], report));
    return LB_OK;
}

void lb_evaluator_free(lb_evaluator *evaluator) {
    for (int t = 0; t < evaluator->threads && evaluator->worker[t]; t++) {
        lb_worker *w = evaluator->worker[t];
        lb_engine_destroy(&w->engine);
        lb_comb_engine_free(&w->comb);
        lb_time_domain_free(&w->time_domain);
        free(w->k.item);
        free(w->modes.item);
        free(w->results.item);
        free(w->rays.item);
        free(w->rates.item);
        free(w);
    }

    free(evaluator->worker);
    lb_shape_free(&evaluator->shape);
    *evaluator = (lb_evaluator){0};
}

void lb_store_sum(const lb_evaluator *evaluator, const lb_rates *rates, lb_block *block) {
    double *const *column = block->column;
    const size_t at = block->lit++;
    for (size_t i = 0; i < evaluator->layout.count; i++)
        if (evaluator->layout.column[i] >= LB_FIRST_VALUE)
            column[evaluator->layout.column[i]][at] = 0;

    column[LB_SUM][at] = rates->power;
    column[LB_POWER_ERR][at] = rates->power_err;
    for (int i = 0; evaluator->job->sky == LB_SKY_BANDS && i < 3; i++)
        column[LB_PDOT + i][at] = rates->pdot[i];

    if (evaluator->job->moments) {
        for (int i = 0; i < 3; i++)
            column[LB_SUM + 1 + i][at] = rates->ldot[i];
        column[LB_LDOT_ERR][at] = rates->ldot_err;
    }
}

/* Dark rows share one error, the largest of their bounds; their integrals are not known to be small
 * one by one, and |I| <= 1 is all that holds. */
static void store_dark(const lb_evaluator *evaluator, double most_power, size_t row, size_t count,
                       lb_block *block) {
    memset(block->is_lit + row, 0, count);
    if (block->fill[LB_FLAG] != 0 && most_power <= block->fill[LB_POWER_ERR])
        return;

    block->fill[LB_FLAG] = LB_FLAG_DARK;
    block->fill[LB_ERR + LB_MINUS] = 1;
    block->fill[LB_ERR + LB_PLUS] = 1;
    block->fill[LB_POWER_ERR] = most_power;
    block->fill[LB_LDOT_ERR] = lb_ldot_error(most_power, evaluator->extent, block->column[LB_M][row]);
}

static void store_lit(const lb_job *job, const lb_result *result, double lever, lb_block *block) {
    double *const *column = block->column;
    const size_t at = block->lit++;

    for (int side = 0; side < 2; side++) {
        for (int i = 0; i < (job->moments ? LB_ALL_VALUES : LB_I_VALUES); i++) {
            column[lb_value_column(side, i)][at] = creal(result->side[side].value[i]);
            column[lb_value_column(side, i) + 1][at] = cimag(result->side[side].value[i]);
        }

        column[LB_ERR + side][at] = result->side[side].err;
        column[LB_METHOD + side][at] = result->side[side].method;
    }

    column[LB_POWER_ERR][at] = result->power_err;
    column[LB_FLAG][at] = result->flag;
    if (job->moments)
        column[LB_LDOT_ERR][at] = lever * result->moment_err;
    for (int i = 0; job->time_domain && i < (job->moments ? 4 : 1); i++)
        column[LB_SUM + i][at] = 0;
}

static void find_directions(lb_worker *w, const lb_block *block, size_t first, size_t count) {
    lb_directions(lb_kernels_for(w->evaluator->simd), block->column[LB_THETA] + first,
                  block->column[LB_PHI] + first, count, w->k.item);
}

/* The rows from `first` on, which are some modes, each with the same directions. */
static int evaluate_grid(lb_worker *w, size_t first, size_t modes, size_t directions, lb_block *block,
                         lb_report *report) {
    if (!LB_RESERVE(&w->k, directions) || !LB_RESERVE(&w->modes, modes) ||
        !LB_RESERVE(&w->results, modes * directions))
        return LB_NO_MEMORY(report);

    find_directions(w, block, first, directions);
    for (size_t i = 0; i < modes; i++)
        w->modes.item[i] = block->column[LB_M][first + i * directions];

    const lb_grid grid = {w->modes.item, modes, w->k.item, directions, w->results.item};
    LB_TRY(lb_engine_run(w->engine, &grid, report));

    for (size_t i = 0; i < modes; i++) {
        const double lever = lb_ldot_error(1, w->evaluator->extent, grid.modes[i]);
        for (size_t n = i * directions; n < (i + 1) * directions; n++)
            if (grid.out[n].flag == LB_FLAG_DARK)
                store_dark(w->evaluator, grid.out[n].power_err, first + n, 1, block);
            else
                store_lit(w->evaluator->job, &grid.out[n], lever, block);
    }
    return LB_OK;
}

/* Where one mode's lanes go. */
typedef struct {
    const lb_evaluator *evaluator;
    lb_block *block;
    size_t first; /* row */
    double lever;
} lanes_target;

/* A whole pack is stored, and the next one overwrites the lanes that were not in use. */
static void store_pack(lb_block *block, int column, const double value[LB_LANES]) {
    memcpy(block->column[column] + block->lit, value, LB_LANES * sizeof *value);
}

static void store_lit_lanes(void *context, const lb_lit_lanes *lit) {
    static const double zeros[LB_LANES] = {0};
    _Static_assert(LB_AUTO == 0 && LB_FLAG_OK == 0, "the method and the flag are stored as zeros");

    const lanes_target *to = context;
    const lb_job *job = to->evaluator->job;
    lb_block *block = to->block;

    for (int side = 0; side < 2; side++) {
        const lb_sums *sums = &lit->side[side].sums;
        for (int i = 0; i < (job->moments ? LB_ALL_VALUES : LB_I_VALUES); i++) {
            store_pack(block, lb_value_column(side, i), sums->re[i]);
            store_pack(block, lb_value_column(side, i) + 1, sums->im[i]);
        }

        store_pack(block, LB_ERR + side, lit->side[side].err);
        store_pack(block, LB_METHOD + side, zeros);
    }

    store_pack(block, LB_POWER_ERR, lit->power.power_err);
    store_pack(block, LB_FLAG, zeros);
    for (int lane = 0; job->moments && lane < lit->k->count; lane++)
        block->column[LB_LDOT_ERR][block->lit + (size_t)lane] = to->lever * lit->power.power_err[lane];
    block->lit += (size_t)lit->k->count;
}

static void store_dark_lanes(void *context, size_t first, size_t count, double most_power) {
    const lanes_target *to = context;
    store_dark(to->evaluator, most_power, to->first + first, count, to->block);
}

/* The rows from `first` on, which have one mode. */
static int evaluate_mode(lb_worker *w, size_t first, size_t count, lb_block *block, lb_report *report) {
    const double mode = block->column[LB_M][first];
    size_t served = 0;

    if (!w->evaluator->job->time_domain) {
        if (!LB_RESERVE(&w->k, count))
            return LB_NO_MEMORY(report);
        find_directions(w, block, first, count);

        lanes_target to = {w->evaluator, block, first, lb_ldot_error(1, w->evaluator->extent, mode)};
        const lb_lanes_taker taker = {store_lit_lanes, store_dark_lanes, &to};
        LB_TRY(lb_engine_run_lanes(w->engine, mode, w->k.item, count, &taker, &served, report));
    }

    for (size_t done = served; done < count; done += PART)
        LB_TRY(evaluate_grid(w, first + done, 1, lb_fewer(count - done, PART), block, report));
    return LB_OK;
}

static int evaluate_time_domain(lb_worker *w, size_t first, size_t count, lb_block *block,
                                lb_report *report) {
    const lb_job *job = w->evaluator->job;
    if (!w->time_domain.loop && !lb_time_domain_init(&w->time_domain, &job->loop, job->tolerance))
        return LB_NO_MEMORY(report);

    lb_compass compass = {0};
    for (size_t row = first; row < first + count; row++) {
        const lb_frame frame = lb_block_frame(block, row, &compass);
        lb_rates bias; /* its sum over the sky is already in the rule's error */
        const lb_rates flux = lb_time_domain_flux(&w->time_domain, &frame, job->moments, &bias);

        block->column[LB_M_HIGH][row] = 0;
        lb_store_sum(w->evaluator, &flux, block);
    }
    return LB_OK;
}

/* How many rows from `first` on have its mode. */
static size_t run_of_mode(const lb_block *block, size_t first) {
    const double *mode = block->column[LB_M] + first;
    size_t count = 1;
    while (first + count < block->rows && mode[count] == mode[0])
        count++;
    return count;
}

/* True if the block is several modes, each in the same so many directions. */
static bool is_grid(const lb_block *block, size_t directions) {
    double *const *column = block->column;
    if (block->rows == directions || block->rows % directions != 0)
        return false;

    for (size_t first = 0; first < block->rows; first += directions)
        for (size_t d = 0; d < directions; d++) {
            const size_t row = first + d;
            if (column[LB_M][row] != column[LB_M][first] || column[LB_M][row] == LB_ALL_MODES ||
                column[LB_THETA][row] != column[LB_THETA][d] || column[LB_PHI][row] != column[LB_PHI][d])
                return false;
        }
    return true;
}

int lb_evaluate(const lb_evaluator *evaluator, lb_block *block, int thread, lb_report *report) {
    const lb_job *job = evaluator->job;
    lb_worker *w = evaluator->worker[thread];
    if (!lb_block_reserve(block, &evaluator->layout, block->rows))
        return LB_NO_MEMORY(report);
    lb_block_set_rows(block, block->rows);
    block->lit = 0;

    const size_t directions = run_of_mode(block, 0);
    const bool time_domain = directions == block->rows && block->column[LB_M][0] == LB_ALL_MODES;
    if (job->sky == LB_SKY_BANDS && !time_domain)
        return lb_evaluate_rays(w, block, report);
    if (job->band_high != 0)
        return lb_evaluate_pixels(w, block, report);
    if (is_grid(block, directions))
        return evaluate_grid(w, 0, block->rows / directions, directions, block, report);

    for (size_t first = 0, count; first < block->rows; first += count) {
        count = run_of_mode(block, first);
        if (block->column[LB_M][first] == LB_ALL_MODES)
            LB_TRY(evaluate_time_domain(w, first, count, block, report));
        else
            LB_TRY(evaluate_mode(w, first, count, block, report));
    }
    return LB_OK;
}
