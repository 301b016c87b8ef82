/* The method `auto`: the exact rules of lib/integral, and then the steepest-descent path for values that miss
 * the tolerance. */
#include "base/limits.h"
#include "base/modes.h"
#include "integral/power.h"
#include "method/engine.h"
#include "method/engine_parts.h"

/* The phase between two centres is rounded afresh in each direction, so N directions cut its error by sqrt N.
 * It matters only at high modes, where a sum has 2500 directions or more. */
static const double FRINGE_ERROR_IN_A_SUM = 0.02;

/* Rounding leaves the line this relative error, times sqrt m, in the skirts of the beam. A named direction is
 * taken to the contour only if it is rougher than that. */
static const double LINE_ROUNDING = 1e-12;
/* The path costs the cube of the harmonics. Above this many it is not taken for a value that is merely faint.
 */
enum { MOST_HARMONICS_FOR_FAINT_VALUES = 32 };
/* The contour's own relative error. A value that is already this good is not done again. */
static const double CONTOUR_ERROR = 1e-9;

double lb_fringe_share(const lb_engine *engine) {
    return engine->settings.goal == LB_OF_SUM ? FRINGE_ERROR_IN_A_SUM : 1;
}

lb_power_parts lb_set_power(const lb_engine *engine, lb_result *result, lb_vec k, double mode) {
    double size2[2];
    result->power = lb_power_and_sizes(result->side, k, mode, size2);

    const double fringe_share = lb_fringe_share(engine);
    lb_power_parts parts;
    double numerical[2];
    double all[2];
    for (int side = 0; side < 2; side++) {
        parts.size[side] = sqrt(size2[side]);
        numerical[side] = result->side[side].err_across;
        all[side] = numerical[side] + fringe_share * result->side[side].err_fringe;
    }

    result->power_err = lb_power_error(parts.size, all, mode);
    result->moment_err = result->power_err;
    parts.numerical_error = lb_power_error(parts.size, numerical, mode);
    return parts;
}

bool lb_flag_rough_movers(const lb_engine *engine, lb_result *result, const lb_power_parts *parts,
                          double limit, size_t harmonics) {
    for (int side = 0; side < 2; side++) {
        const lb_curve *curve = lb_shape_curve(engine->shape, side);
        if (curve && curve->mover.count <= harmonics &&
            result->side[side].err_across > limit * parts->size[side]) {
            result->side[side].flag = LB_FLAG_INEXACT;
            result->flag = LB_FLAG_INEXACT;
        }
    }

    return result->flag == LB_FLAG_INEXACT;
}

/* Where the path fails or is no better, a value stays as it was, with its error. */
int lb_retry_on_contour(lb_engine *engine, const lb_grid *grid, size_t d, int values, lb_report *report) {
    lb_queue *queue = &engine->queue;

    for (int side = 0; side < 2; side++) {
        const lb_curve *curve = lb_shape_curve(engine->shape, side);
        for (size_t i = 0; curve && i < grid->mode_count; i++) {
            lb_result *result = &grid->out[i * grid->directions + d];
            const bool flagged =
                result->flag == LB_FLAG_INEXACT && result->side[side].flag == LB_FLAG_INEXACT;
            if (flagged && !lb_queue_add(queue, curve, grid->modes[i], &result->side[side]))
                return LB_NO_MEMORY(report);
        }

        lb_report ignored = {0};
        if (lb_queue_run(engine, LB_CONTOUR, curve, grid->k[d], values, &ignored) != LB_OK)
            continue;

        for (size_t i = 0; i < queue->results.count; i++)
            if (queue->results.item[i].err_across < queue->targets.item[i]->err_across) {
                *queue->targets.item[i] = queue->results.item[i];
                queue->targets.item[i]->method = LB_AUTO;
            }
    }
    return LB_OK;
}

/* One mode's values, while their errors are compared with the tolerance. */
typedef struct {
    double mode;
    bool may_retry;
    bool lone_mode;        /* the grid has no other */
    double own_limit;      /* on each mover's relative error, or 0 if only the power's error counts */
    double allowed;        /* of the power in any direction; negative until it is needed */
    double surely_allowed; /* part of that, likewise */
    bool any_to_retry;
} mode_check;

static int check_value(lb_engine *engine, mode_check *check, lb_vec k, lb_result *result, lb_report *report) {
    const lb_settings *settings = &engine->settings;
    const lb_power_parts parts = lb_set_power(engine, result, k, check->mode);
    result->flag = LB_FLAG_OK;
    result->side[LB_MINUS].flag = LB_FLAG_OK;
    result->side[LB_PLUS].flag = LB_FLAG_OK;

    if (check->own_limit > 0 &&
        lb_flag_rough_movers(engine, result, &parts, check->own_limit, MOST_HARMONICS_FOR_FAINT_VALUES)) {
        check->any_to_retry = true;
        return LB_OK;
    }
    if (result->power_err <= settings->tolerance * result->power)
        return LB_OK;

    /* A few named directions are mostly far within the tolerance of even a low bound on the peak, which saves
     * the search for the true one. */
    if (check->surely_allowed < 0 && check->lone_mode && settings->goal == LB_OF_VALUE)
        LB_TRY(lb_surely_allowed_error(engine, check->mode, &check->surely_allowed, report));
    if (result->power_err <= check->surely_allowed)
        return LB_OK;

    if (check->allowed < 0)
        LB_TRY(lb_allowed_error(engine, check->mode, &check->allowed, report));
    if (result->power_err <= check->allowed)
        return LB_OK;

    const double limit = lb_max(settings->tolerance, CONTOUR_ERROR);
    if (check->may_retry && parts.numerical_error > check->allowed &&
        lb_flag_rough_movers(engine, result, &parts, limit, LB_PATH_MAX_HARMONICS))
        check->any_to_retry = true;

    result->flag = LB_FLAG_INEXACT;
    return LB_OK;
}

/* Sets the powers and their errors, and flags the values that miss the tolerance. */
static int check_grid(lb_engine *engine, const lb_grid *grid, bool may_retry, bool *any_to_retry,
                      lb_report *report) {
    *any_to_retry = false;

    for (size_t i = 0; i < grid->mode_count; i++) {
        mode_check check = {.mode = grid->modes[i],
                            .may_retry = may_retry,
                            .lone_mode = grid->mode_count == 1,
                            .allowed = -1,
                            .surely_allowed = -1};
        if (may_retry && engine->settings.goal == LB_OF_VALUE)
            check.own_limit = lb_max(engine->settings.tolerance, LINE_ROUNDING * sqrt(check.mode));

        lb_result *result = grid->out + i * grid->directions;
        for (size_t d = 0; d < grid->directions; d++)
            if (result[d].flag != LB_FLAG_DARK)
                LB_TRY(check_value(engine, &check, grid->k[d], &result[d], report));
        *any_to_retry = *any_to_retry || check.any_to_retry;
    }
    return LB_OK;
}

/* A sweep's rounding grows with the mode, and the line's hardly does. So the values of a sweep that miss the
 * tolerance are done again on the line, and checked afresh if that is better. */
static int retry_on_line(lb_engine *engine, const lb_grid *grid, bool *any_to_retry, lb_report *report) {
    bool changed = false;

    for (size_t at = 0; at < grid->mode_count * grid->directions; at++) {
        lb_result *result = &grid->out[at];
        if (result->flag != LB_FLAG_INEXACT)
            continue;

        const double mode = grid->modes[at / grid->directions];
        double allowed;
        LB_TRY(lb_allowed_error(engine, mode, &allowed, report));
        if (result->power_err <= allowed)
            continue;

        const lb_vec k = grid->k[at % grid->directions];
        lb_result on_line;
        if (!lb_exact_mode(&engine->exact, mode, &k, 1, 0, &on_line))
            return LB_NO_MEMORY(report);

        lb_set_power(engine, &on_line, k, mode);
        if (on_line.power_err < result->power_err) {
            *result = on_line;
            changed = true;
        }
    }
    return changed ? check_grid(engine, grid, true, any_to_retry, report) : LB_OK;
}

/* With no tolerance given, a value that misses the default is not flagged unless it misses LB_QUIET_TOLERANCE
 * too. */
static int excuse_near_misses(lb_engine *engine, const lb_grid *grid, lb_report *report) {
    for (size_t at = 0; at < grid->mode_count * grid->directions; at++) {
        lb_result *result = &grid->out[at];
        if (result->flag != LB_FLAG_INEXACT)
            continue;

        double allowed;
        LB_TRY(lb_allowed_error(engine, grid->modes[at / grid->directions], &allowed, report));
        if (result->power_err <=
            LB_QUIET_TOLERANCE * lb_max(result->power, allowed / engine->settings.tolerance))
            result->flag = LB_FLAG_OK;
    }
    return LB_OK;
}

static int run_each_mode(lb_engine *engine, const lb_grid *grid, bool may_darken, lb_report *report) {
    for (size_t i = 0; i < grid->mode_count; i++) {
        double floor = 0;
        if (may_darken)
            LB_TRY(lb_engine_floor(engine, grid->modes[i], &floor, report));

        lb_result *out = grid->out + i * grid->directions;
        if (!lb_exact_mode(&engine->exact, grid->modes[i], grid->k, grid->directions, floor, out))
            return LB_NO_MEMORY(report);
    }
    return LB_OK;
}

int lb_run_auto(lb_engine *engine, const lb_grid *grid, bool may_darken, lb_report *report) {
    const bool sweep =
        lb_loop_is_smooth(engine->shape->loop) && lb_modes_dense(grid->modes, grid->mode_count);
    if (!sweep)
        LB_TRY(run_each_mode(engine, grid, may_darken, report));
    else if (!lb_exact_dense(&engine->exact, grid))
        return LB_NO_MEMORY(report);

    bool any_to_retry;
    LB_TRY(check_grid(engine, grid, true, &any_to_retry, report));
    if (sweep)
        LB_TRY(retry_on_line(engine, grid, &any_to_retry, report));

    if (any_to_retry) {
        for (size_t d = 0; d < grid->directions; d++)
            LB_TRY(lb_retry_on_contour(engine, grid, d, engine->values, report));
        LB_TRY(check_grid(engine, grid, false, &any_to_retry, report));
    }
    return engine->settings.best_effort ? excuse_near_misses(engine, grid, report) : LB_OK;
}
