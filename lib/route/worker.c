#include "route/worker.h"

#include <string.h>

#include "flux/flux.h"
#include "job/assemble.h"

/* Results are copied to the block's columns this many at a time, while they are still in the cache. */
enum { PART = 128 };

void lb_worker_free(lb_worker *w) {
    lb_engine_destroy(&w->engine);
    lb_comb_engine_free(&w->comb);
    lb_time_domain_free(&w->time_domain);
    free(w->k.item);
    free(w->modes.item);
    free(w->results.item);
    free(w->rays.item);
    free(w->rates.item);
}

int lb_worker_load_rays(lb_worker *w, const lb_block *block, double tolerance, lb_teeth_source *source,
                        lb_report *report) {
    if (!LB_RESERVE(&w->rays, block->rows))
        return LB_NO_MEMORY(report);

    double *const *column = block->column;
    for (size_t row = 0; row < block->rows; row++)
        w->rays.item[row] =
            (lb_ray){column[LB_THETA][row], column[LB_PHI][row], column[LB_WEIGHT][row], column[LB_M][row]};

    w->comb.tolerance = tolerance;
    *source = (lb_teeth_source){&w->comb, w->job->request.method == LB_AUTO ? NULL : w->engine};
    return LB_OK;
}

void lb_store_sum(const lb_worker *worker, const lb_rates *rates, lb_block *block) {
    double *const *column = block->column;
    const size_t at = block->lit++;
    for (size_t i = 0; i < worker->layout.count; i++)
        if (worker->layout.column[i] >= LB_FIRST_VALUE)
            column[worker->layout.column[i]][at] = 0;

    column[LB_SUM][at] = rates->power;
    column[LB_POWER_ERR][at] = rates->power_err;
    for (int i = 0; !lb_rows_have_directions(worker->job) && i < 3; i++)
        column[LB_PDOT + i][at] = rates->pdot[i];

    if (worker->job->request.moments) {
        for (int i = 0; i < 3; i++)
            column[LB_SUM + 1 + i][at] = rates->ldot[i];
        column[LB_LDOT_ERR][at] = rates->ldot_err;
    }
}

void lb_store_sky_sum(const lb_worker *worker, double low, double high, double replicate, const lb_rates *sum,
                      lb_block *block) {
    double *const *column = block->column;
    const size_t row = block->lit;
    column[LB_M][row] = low;
    column[LB_M_HIGH][row] = high;
    column[LB_THETA][row] = 0;
    column[LB_PHI][row] = 0;
    column[LB_WEIGHT][row] = 2 * LB_TAU;
    column[LB_REPLICATE][row] = replicate;
    for (int quantity = 0; quantity < LB_QUANTITIES; quantity++)
        column[LB_SKY_ERR + quantity][row] = 0;

    lb_rates mean = {0};
    lb_rates_add(&mean, 1 / (2 * LB_TAU), sum);
    lb_store_sum(worker, &mean, block);
}

/* Dark rows share one error of the power, the largest of their bounds. Their I is stored as 0 with an error
 * of 1, since only the product of the two movers' is known to be small. */
static void store_dark(const lb_worker *worker, double most_power, size_t row, size_t count,
                       lb_block *block) {
    memset(block->is_lit + row, 0, count);
    if (block->fill[LB_FLAG] != 0 && most_power <= block->fill[LB_POWER_ERR])
        return;

    block->fill[LB_FLAG] = LB_FLAG_DARK;
    block->fill[LB_ERR + LB_MINUS] = 1;
    block->fill[LB_ERR + LB_PLUS] = 1;
    block->fill[LB_POWER_ERR] = most_power;
    block->fill[LB_LDOT_ERR] = lb_ldot_error(most_power, worker->extent, block->column[LB_M][row]);
}

static void store_lit(const lb_job *job, const lb_result *result, double lever, lb_block *block) {
    double *const *column = block->column;
    const size_t at = block->lit++;

    for (int side = 0; side < 2; side++) {
        for (int i = 0; i < (job->request.moments ? LB_ALL_VALUES : LB_I_VALUES); i++) {
            column[lb_value_column(side, i)][at] = creal(result->side[side].value[i]);
            column[lb_value_column(side, i) + 1][at] = cimag(result->side[side].value[i]);
        }

        column[LB_ERR + side][at] = result->side[side].err;
        column[LB_METHOD + side][at] = result->side[side].method;
    }

    column[LB_POWER_ERR][at] = result->power_err;
    column[LB_FLAG][at] = result->flag;
    if (job->request.moments)
        column[LB_LDOT_ERR][at] = lever * result->moment_err;
    for (int i = 0; job->planned.rows.all_mode_rows && i < (job->request.moments ? 4 : 1); i++)
        column[LB_SUM + i][at] = 0;
}

static void find_directions(lb_worker *w, const lb_block *block, size_t first, size_t count) {
    lb_directions(lb_kernels_for(w->simd), block->column[LB_THETA] + first, block->column[LB_PHI] + first,
                  count, w->k.item);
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
        const double lever = lb_ldot_error(1, w->extent, grid.modes[i]);
        for (size_t n = i * directions; n < (i + 1) * directions; n++)
            if (grid.out[n].flag == LB_FLAG_DARK)
                store_dark(w, grid.out[n].power_err, first + n, 1, block);
            else
                store_lit(w->job, &grid.out[n], lever, block);
    }
    return LB_OK;
}

/* Where one mode's lanes go. */
typedef struct {
    const lb_worker *worker;
    lb_block *block;
    size_t first; /* row */
    double lever;
} lanes_target;

/* A whole pack is stored, and the next one overwrites the lanes that were not in use. */
static void store_pack(lb_block *block, int column, const double value[LB_LANES]) {
    memcpy(block->column[column] + block->lit, value, LB_LANES * sizeof *value);
}

static void store_lit_lanes(const lanes_target *to, const lb_served_lanes *lit) {
    static const double zeros[LB_LANES] = {0};
    _Static_assert(LB_AUTO == 0 && LB_FLAG_OK == 0, "the method and the flag are stored as zeros");

    const lb_job *job = to->worker->job;
    lb_block *block = to->block;

    for (int side = 0; side < 2; side++) {
        const lb_sums *sums = &lit->side[side].sums;
        for (int i = 0; i < (job->request.moments ? LB_ALL_VALUES : LB_I_VALUES); i++) {
            store_pack(block, lb_value_column(side, i), sums->re[i]);
            store_pack(block, lb_value_column(side, i) + 1, sums->im[i]);
        }

        store_pack(block, LB_ERR + side, lit->side[side].err);
        store_pack(block, LB_METHOD + side, zeros);
    }

    store_pack(block, LB_POWER_ERR, lit->power->power_err);
    store_pack(block, LB_FLAG, zeros);
    for (int i = 0; job->planned.rows.all_mode_rows && i < (job->request.moments ? 4 : 1); i++)
        store_pack(block, LB_SUM + i, zeros);
    for (int lane = 0; job->request.moments && lane < lit->k->count; lane++)
        block->column[LB_LDOT_ERR][block->lit + (size_t)lane] = to->lever * lit->power->power_err[lane];
    block->lit += (size_t)lit->k->count;
}

static int store_lanes(void *context, const lb_served_lanes *lanes, lb_report *report) {
    (void)report;
    const lanes_target *to = context;
    if (lanes->k)
        store_lit_lanes(to, lanes);
    else
        store_dark(to->worker, lanes->most_power, to->first + lanes->first, lanes->count, to->block);
    return LB_OK;
}

/* The rows from `first` on, which have one mode. */
static int evaluate_mode(lb_worker *w, size_t first, size_t count, lb_block *block, lb_report *report) {
    const double mode = block->column[LB_M][first];
    if (!LB_RESERVE(&w->k, count))
        return LB_NO_MEMORY(report);
    find_directions(w, block, first, count);

    size_t served = 0;
    lanes_target to = {w, block, first, lb_ldot_error(1, w->extent, mode)};
    LB_TRY(lb_engine_run_lanes(w->engine, mode, w->k.item, count, &(lb_lanes_receiver){store_lanes, &to},
                               &served, report));

    for (size_t done = served; done < count; done += PART)
        LB_TRY(evaluate_grid(w, first + done, 1, lb_fewer(count - done, PART), block, report));
    return LB_OK;
}

static int evaluate_time_domain(lb_worker *w, size_t first, size_t count, lb_block *block,
                                lb_report *report) {
    const lb_job *job = w->job;
    if (!w->time_domain.loop)
        LB_TRY(lb_time_domain_check(&job->loop, job->request.tolerance, report));
    if (!w->time_domain.loop && !lb_time_domain_init(&w->time_domain, &job->loop, job->request.tolerance))
        return LB_NO_MEMORY(report);

    lb_compass compass = {0};
    for (size_t row = first; row < first + count; row++) {
        const lb_frame frame = lb_block_frame(block, row, &compass);
        lb_rates bias; /* its sum over the sky is already in the rule's error */
        const lb_rates flux = lb_time_domain_flux(&w->time_domain, &frame, job->request.moments, &bias);

        block->column[LB_M_HIGH][row] = 0;
        lb_store_sum(w, &flux, block);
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

/* True if the block is several modes, each in the same `directions` directions. */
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

/* Scripts written for summed rows read their flux from these columns, so rows of one mode fill them too. */
static int fill_band_columns(const lb_worker *w, lb_block *block, lb_report *report) {
    lb_job flux = *w->job;
    flux.kind = LB_FLUX;
    const lb_layout layout = lb_job_layout(&flux);
    LB_TRY(lb_assemble(&flux, &layout, w->simd, block, report));

    for (int i = 0; i < (flux.request.moments ? 4 : 1); i++)
        memcpy(block->column[LB_SUM + i], block->column[LB_POWER + i], block->lit * sizeof(double));
    memcpy(block->column[LB_M_HIGH], block->column[LB_M], block->rows * sizeof(double));
    return LB_OK;
}

int lb_evaluate_integrals(lb_worker *w, lb_block *block, lb_report *report) {
    const size_t directions = run_of_mode(block, 0);
    const bool grid = is_grid(block, directions);
    if (grid)
        LB_TRY(evaluate_grid(w, 0, block->rows / directions, directions, block, report));

    for (size_t first = 0, count; !grid && first < block->rows; first += count) {
        count = run_of_mode(block, first);
        if (block->column[LB_M][first] == LB_ALL_MODES)
            LB_TRY(evaluate_time_domain(w, first, count, block, report));
        else
            LB_TRY(evaluate_mode(w, first, count, block, report));
    }

    const lb_row_contents *rows = &w->job->planned.rows;
    return rows->band_columns && lb_rows_have_integrals(w->job) ? fill_band_columns(w, block, report) : LB_OK;
}
