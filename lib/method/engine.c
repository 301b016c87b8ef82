/* Runs the method that was asked for on a grid, and gives each of its values an error. */
#include "method/engine.h"
#include "integral/power.h"
#include "method/engine_parts.h"

/* Named directions are computed to full precision. The search for a peak needs only a few digits. */
static const double FULL_PRECISION = 1e-13;
static const double PROBE_TOLERANCE = 1e-6;

int lb_engine_create(lb_engine **engine, const lb_shape *shape, const lb_settings *settings,
                     lb_report *report) {
    const lb_method *method = lb_method_of(settings->method);
    if (!method->takes_kinks && !lb_loop_is_smooth(shape->loop)) {
        const int kinked = lb_shape_curve(shape, LB_MINUS) ? LB_PLUS : LB_MINUS;
        return LB_REFUSE(report,
                         "method %s needs smooth movers, and the %s mover has kinks; use --method auto, "
                         "which is exact for them",
                         method->name, lb_side_name(kinked));
    }

    lb_engine *created = calloc(1, sizeof *created);
    if (!created)
        return LB_NO_MEMORY(report);
    created->shape = shape;
    created->settings = *settings;
    created->values = settings->moments ? LB_ALL_VALUES : LB_I_VALUES;

    const lb_kernels *kernels = lb_kernels_for(settings->simd);
    created->exact = (lb_exact){shape, kernels, created->values, settings->tolerance};
    created->probe = (lb_exact){shape, kernels, LB_I_VALUES, PROBE_TOLERANCE};
    if (settings->goal == LB_OF_VALUE)
        created->exact.tolerance = lb_min(settings->tolerance, FULL_PRECISION);

    *engine = created;
    return LB_OK;
}

void lb_engine_destroy(lb_engine **engine) {
    lb_engine *old = *engine;
    if (!old)
        return;

    lb_exact_free(&old->exact);
    lb_exact_free(&old->probe);
    lb_scratch_free(&old->scratch);
    free(old->queue.modes.item);
    free(old->queue.targets.item);
    free(old->queue.results.item);
    free(old->reference.item);
    free(old->cusps.item);
    free(old);
    *engine = NULL;
}

/* A kinked mover is marked LB_AUTO, and so left to `auto`. A mode that a mover's repeats silence stays 0. */
static int run_mover(lb_engine *engine, const lb_grid *grid, size_t d, int side, lb_report *report) {
    const lb_method_id method = engine->settings.method;
    const lb_curve *curve = lb_shape_curve(engine->shape, side);
    lb_queue *queue = &engine->queue;

    for (size_t i = 0; i < grid->mode_count; i++) {
        lb_integral *out = &grid->out[i * grid->directions + d].side[side];
        *out = (lb_integral){.method = (uint8_t)(curve ? method : LB_AUTO)};

        const bool wanted = curve && lb_method_of(method)->run && fmod(grid->modes[i], curve->repeat) == 0;
        if (wanted && !lb_queue_add(queue, curve, grid->modes[i], out))
            return LB_NO_MEMORY(report);
    }

    LB_TRY(lb_queue_run(engine, method, curve, grid->k[d], engine->values, report));
    for (size_t i = 0; i < queue->results.count; i++)
        *queue->targets.item[i] = queue->results.item[i];
    return LB_OK;
}

static int run_direction(lb_engine *engine, const lb_grid *grid, size_t d, lb_report *report) {
    LB_TRY(run_mover(engine, grid, d, LB_MINUS, report));
    LB_TRY(run_mover(engine, grid, d, LB_PLUS, report));

    const lb_method *method = lb_method_of(engine->settings.method);
    for (size_t i = 0; method->run_loop && i < grid->mode_count; i++) {
        lb_result *result = &grid->out[i * grid->directions + d];
        LB_TRY(method->run_loop(engine->shape, grid->k[d], grid->modes[i], result->side, report));
    }
    return LB_OK;
}

/* Sets the integral's error, and returns that of its parts across k. M counts as I times the loop's extent.
 */
static double measure_mover(const lb_engine *engine, const lb_integral *exact, lb_vec k, lb_integral *own) {
    if (own->method == LB_AUTO)
        *own = *exact;

    double complex gap[LB_ALL_VALUES] = {0};
    for (int i = 0; i < engine->values; i++)
        gap[i] = own->value[i] - exact->value[i];
    own->err = lb_faint_length(gap) + exact->err;

    double across = lb_length_across(gap, k);
    for (int j = 0; engine->settings.moments && j < 3; j++) {
        const double complex column[3] = {gap[3 + j], gap[6 + j], gap[9 + j]};
        across += lb_length_across(column, k) / lb_loop_extent(engine->shape->loop);
    }
    return across;
}

/* The only estimate that surely covers an approximation's error is its distance from the exact value. */
static void measure_against(const lb_engine *engine, const lb_result *exact, lb_vec k, double mode,
                            lb_result *result) {
    double size[2];
    double apart[2];
    for (int side = 0; side < 2; side++) {
        size[side] = lb_length_across(exact->side[side].value, k);
        apart[side] = measure_mover(engine, &exact->side[side], k, &result->side[side]);
    }

    result->power = lb_power(result->side, k, mode);
    result->power_err = fabs(result->power - exact->power) + exact->power_err;
    result->moment_err = lb_power_error(size, apart, mode) + exact->moment_err;
}

static void leave_unchecked(lb_result *result) {
    result->power_err = INFINITY;
    result->moment_err = INFINITY;
    result->side[LB_MINUS].err = INFINITY;
    result->side[LB_PLUS].err = INFINITY;
}

static bool needs_exact_values(const lb_engine *engine, const lb_grid *grid) {
    if (!lb_method_of(engine->settings.method)->own_error && !engine->settings.unchecked)
        return true;

    for (size_t i = 0; i < grid->mode_count * grid->directions; i++)
        if (grid->out[i].side[LB_MINUS].method == LB_AUTO || grid->out[i].side[LB_PLUS].method == LB_AUTO)
            return true;
    return false;
}

static int run_method(lb_engine *engine, const lb_grid *grid, lb_report *report) {
    for (size_t d = 0; d < grid->directions; d++)
        LB_TRY(run_direction(engine, grid, d, report));

    const size_t count = grid->mode_count * grid->directions;
    const bool measured = needs_exact_values(engine, grid);
    if (measured) {
        if (!LB_RESERVE(&engine->reference, count))
            return LB_NO_MEMORY(report);

        lb_grid exact = *grid;
        exact.out = engine->reference.item;
        LB_TRY(lb_run_auto(engine, &exact, false, report));
    }

    for (size_t i = 0; i < count; i++) {
        lb_result *result = &grid->out[i];
        const double mode = grid->modes[i / grid->directions];
        const lb_vec k = grid->k[i % grid->directions];

        if (measured) {
            measure_against(engine, &engine->reference.item[i], k, mode, result);
        } else {
            lb_set_power(engine, result, k, mode);
            if (!lb_method_of(engine->settings.method)->own_error)
                leave_unchecked(result);
        }

        result->flag = result->side[LB_MINUS].flag;
        if (result->side[LB_PLUS].flag > result->flag)
            result->flag = result->side[LB_PLUS].flag;
    }
    return LB_OK;
}

int lb_engine_run(lb_engine *engine, const lb_grid *grid, lb_report *report) {
    if (engine->settings.method == LB_AUTO)
        return lb_run_auto(engine, grid, true, report);
    return run_method(engine, grid, report);
}
