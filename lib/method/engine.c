#include "method/engine.h"

#include <string.h>

#include "base/modes.h"
#include "base/random.h"
#include "integral/exact.h"
#include "integral/power.h"

enum {
    PEAKS = 8 * 41,        /* see peak_slot */
    RESCUE_HARMONICS = 32, /* above this the path is too slow to take for values that are only faint */
    PROBED_APPROACHES = 12,
};

struct lb_engine {
    const lb_shape *shape;
    lb_settings settings;
    int values;
    lb_exact exact, probe;
    lb_scratch scratch;
    double peak[PEAKS]; /* 0 until measured */
    lb_doubles modes;
    LB_LIST(lb_integral) integrals;
    LB_LIST(lb_integral *) targets;
    LB_LIST(lb_result) reference;
};

int lb_engine_create(lb_engine **engine, const lb_shape *shape, const lb_settings *settings,
                     lb_report *report) {
    if (settings->method != LB_AUTO && settings->method != LB_BESSEL && !lb_loop_is_smooth(shape->loop))
        return LB_REFUSE(report,
                         "method %s needs smooth movers, and the %s mover has kinks; use --method auto, "
                         "which is exact for them",
                         lb_method_of(settings->method)->name,
                         lb_side_name(lb_shape_curve(shape, LB_MINUS) != NULL));
    lb_engine *e = *engine = calloc(1, sizeof **engine);
    if (!e)
        return LB_NO_MEMORY(report);
    e->shape = shape;
    e->settings = *settings;
    e->values = settings->moments ? LB_ALL_VALUES : LB_I_VALUES;
    /* Named directions get every digit that the line can give. */
    const double tolerance =
        settings->goal == LB_OF_VALUE ? lb_min(settings->tolerance, 1e-13) : settings->tolerance;
    e->exact = (lb_exact){.shape = shape,
                          .kernels = lb_kernels_for(settings->simd),
                          .values = e->values,
                          .tolerance = tolerance};
    e->probe =
        (lb_exact){.shape = shape, .kernels = e->exact.kernels, .values = LB_I_VALUES, .tolerance = 1e-6};
    return LB_OK;
}

void lb_engine_destroy(lb_engine **engine) {
    lb_engine *e = *engine;
    if (!e)
        return;
    lb_exact_free(&e->exact);
    lb_exact_free(&e->probe);
    lb_scratch_free(&e->scratch);
    free(e->modes.item);
    free(e->integrals.item);
    free(e->targets.item);
    free(e->reference.item);
    free(e);
    *engine = NULL;
}

/* Returns the error that another method could mend; that of the phase between centres it cannot. */
static double weigh(const lb_engine *e, lb_result *r, lb_vec k, double mode, double size[2]) {
    r->power = lb_power_and_sizes(r->side, k, mode, size);
    size[0] = sqrt(size[0]), size[1] = sqrt(size[1]);
    const double numerical[2] = {r->side[0].err_across, r->side[1].err_across};
    /* In a sum that phase is rounded afresh in thousands of directions, and its errors average out. */
    const double share = e->settings.goal == LB_OF_SUM ? 0.02 : 1;
    const double all[2] = {numerical[0] + share * r->side[0].err_fringe,
                           numerical[1] + share * r->side[1].err_fringe};
    r->power_err = r->moment_err = lb_power_error(size, all, mode);
    return lb_power_error(size, numerical, mode);
}

/* A method's task for one direction is gathered mode by mode, and then run. */
static bool enqueue(lb_engine *e, const lb_curve *curve, double mode, lb_integral *target) {
    return LB_PUSH(&e->modes, mode / curve->repeat) && LB_PUSH(&e->targets, target);
}

static int run_queue(lb_engine *e, lb_method_id method, const lb_curve *curve, lb_vec k, int values,
                     lb_report *report) {
    const size_t count = e->modes.count;
    e->modes.count = e->targets.count = e->integrals.count = 0;
    if (count == 0 || !curve)
        return LB_OK;
    if (!LB_RESERVE(&e->integrals, count))
        return LB_NO_MEMORY(report);
    for (size_t i = 0; i < count; i++)
        e->integrals.item[i] = (lb_integral){.method = (uint8_t)method};
    const lb_task task = {curve,
                          k,
                          e->modes.item,
                          count,
                          floor(e->settings.top_mode / curve->repeat),
                          values,
                          &e->settings.options,
                          &e->scratch,
                          e->integrals.item};
    LB_TRY(lb_method_of(method)->run(&task, report));
    for (e->integrals.count = 0; e->integrals.count < count; e->integrals.count++)
        lb_integral_unreduce(&e->integrals.item[e->integrals.count], curve->repeat, values);
    return LB_OK;
}

/* The last resort of `auto`: faint values marked LB_FLAG_INEXACT are done again on the steepest-descent
 * path. Where that fails or is no better, they keep their value and their error. */
static int rescue(lb_engine *e, const lb_grid *grid, size_t d, int values, lb_report *report) {
    for (int side = 0; side < 2; side++) {
        const lb_curve *curve = lb_shape_curve(e->shape, side);
        for (size_t i = 0; curve && i < grid->mode_count; i++) {
            lb_result *r = &grid->out[i * grid->directions + d];
            if (r->flag == LB_FLAG_INEXACT && r->side[side].flag == LB_FLAG_INEXACT &&
                !enqueue(e, curve, grid->modes[i], &r->side[side]))
                return LB_NO_MEMORY(report);
        }
        lb_report ignored = {0};
        if (run_queue(e, LB_CONTOUR, curve, grid->k[d], values, &ignored) != LB_OK)
            continue;
        for (size_t i = 0; i < e->integrals.count; i++)
            if (e->integrals.item[i].err_across < e->targets.item[i]->err_across) {
                *e->targets.item[i] = e->integrals.item[i];
                e->targets.item[i]->method = LB_AUTO;
            }
    }
    return LB_OK;
}

/* Marks the movers whose own relative error is above `limit`, and says whether there are any. */
static bool mark_faint(const lb_engine *e, lb_result *r, const double size[2], double limit,
                       size_t harmonics) {
    for (int side = 0; side < 2; side++) {
        const lb_curve *curve = lb_shape_curve(e->shape, side);
        if (curve && curve->mover.count <= harmonics && r->side[side].err_across > limit * size[side])
            r->flag = r->side[side].flag = LB_FLAG_INEXACT;
    }
    return r->flag == LB_FLAG_INEXACT;
}

static size_t probe_directions(const lb_shape *shape, double mode, lb_vec *k) {
    const double width = lb_beam_width(shape->loop, mode);
    size_t count = 0;
    for (size_t i = 0; i < shape->cusps.count && i < PROBED_APPROACHES; i++) {
        const lb_frame frame = lb_frame_along(shape->cusps.item[i].direction);
        k[count++] = frame.k;
        k[count++] = lb_unit(lb_step(frame.k, width / 2, frame.u));
        k[count++] = lb_unit(lb_step(frame.k, width / 2, frame.v));
    }
    uint64_t state = 1;
    for (int i = 0; i < 16 && (mode < 100 * shape->lattice || !shape->cusps.count); i++) {
        lb_vec position, tangent;
        const lb_mover *mover = &shape->loop->mover[i % 2];
        mover->kind->at(mover, lb_random(&state), &position, &tangent);
        k[count++] = lb_unit(lb_step(tangent, 0.7 * width, lb_random_direction(&state)));
    }
    return count;
}

/* A lower bound on the mode's peak, from directions where it should be bright. */
static int measure_peak(lb_engine *e, double mode, double *peak, lb_report *report) {
    lb_vec k[3 * PROBED_APPROACHES + 16];
    lb_result out[LB_COUNT(k)];
    const size_t count = probe_directions(e->shape, mode, k);
    if (!lb_exact_mode(&e->probe, mode, k, count, 0, out))
        return LB_NO_MEMORY(report);
    double size[2], best = 0;
    for (size_t d = 0; d < count; d++) {
        weigh(e, &out[d], k[d], mode, size);
        best = lb_max(best, out[d].power - out[d].power_err);
    }
    for (size_t d = 0; best == 0 && d < count && d < 3; d++) { /* a loop with no cusp, at a high mode */
        weigh(e, &out[d], k[d], mode, size);
        if (mark_faint(e, &out[d], size, 1e-3, LB_PATH_MAX_HARMONICS))
            LB_TRY(rescue(e, &(lb_grid){&mode, 1, &k[d], 1, &out[d]}, 0, LB_I_VALUES, report));
        weigh(e, &out[d], k[d], mode, size);
        best = lb_max(best, out[d].power - out[d].power_err);
    }
    *peak = lb_max(best, 1e-280);
    return LB_OK;
}

/* Peaks are measured at modes of four significant bits, and serve the modes just below. */
static size_t peak_slot(double *mode) {
    int exponent;
    const double sixteenths = ceil(16 * frexp(*mode, &exponent));
    *mode = ldexp(sixteenths, exponent - 4);
    return (size_t)(8 * (exponent - 2) + sixteenths);
}

/* The error of power that the tolerance allows in any direction. */
static int allowance(lb_engine *e, double mode, double *allowed, lb_report *report) {
    const double lattice = e->shape->lattice;
    double rung = ceil(mode / lattice);
    double *peak = &e->peak[peak_slot(&rung)];
    if (*peak == 0)
        LB_TRY(measure_peak(e, rung * lattice, peak, report));
    *allowed = *peak;
    if (e->settings.power_scale > 0) /* as if the loop had cusps that radiate a hundredth of its power */
        *allowed = lb_max(*allowed, e->settings.power_scale / (1000 * lb_square(cbrt(rung))));
    *allowed *= e->settings.tolerance;
    return LB_OK;
}

int lb_engine_floor(lb_engine *engine, double mode, double *floor, lb_report *report) {
    *floor = 0;
    if (engine->settings.goal >= LB_OF_PEAK_DARK)
        LB_TRY(allowance(engine, mode, floor, report));
    *floor *= engine->settings.goal == LB_OF_SUM ? 0.01 : 0.5;
    return LB_OK;
}

/* Sets the powers and their errors. On the first pass it marks values for rescue, and on the last it
 * flags those that miss the tolerance. *marked says whether it did either. */
static int judge(lb_engine *e, const lb_grid *grid, bool last, bool *marked, lb_report *report) {
    const double tolerance = e->settings.tolerance;
    *marked = false;
    for (size_t i = 0; i < grid->mode_count; i++) {
        const double mode = grid->modes[i];
        /* Rounding leaves the line about this relative error in the skirts of the beam. */
        const double own_limit = e->settings.goal == LB_OF_VALUE ? lb_max(tolerance, 1e-12 * sqrt(mode)) : 0;
        double allowed = -1;
        for (size_t d = 0; d < grid->directions; d++) {
            lb_result *r = &grid->out[i * grid->directions + d];
            if (r->flag == LB_FLAG_DARK)
                continue;
            double size[2];
            const double mendable = weigh(e, r, grid->k[d], mode, size);
            r->flag = r->side[0].flag = r->side[1].flag = LB_FLAG_OK;
            if (!last && own_limit > 0 && mark_faint(e, r, size, own_limit, RESCUE_HARMONICS))
                *marked = true;
            if (r->power_err <= tolerance * r->power)
                continue;
            if (allowed < 0)
                LB_TRY(allowance(e, mode, &allowed, report));
            if (r->power_err <= allowed || (!last && own_limit > 0 && r->flag != LB_FLAG_OK))
                continue;
            if (!last && mendable > allowed &&
                mark_faint(e, r, size, lb_max(tolerance, 1e-9), LB_PATH_MAX_HARMONICS))
                *marked = true;
            r->flag = LB_FLAG_INEXACT;
        }
    }
    return LB_OK;
}

/* A sweep's rounding grows with the mode, and the line's hardly does. So the values of a sweep that miss the
 * tolerance are done again on the line, and judged afresh if that is better. */
static int mend_sweep(lb_engine *e, const lb_grid *grid, bool *marked, lb_report *report) {
    bool mended = false;
    for (size_t at = 0; at < grid->mode_count * grid->directions; at++) {
        lb_result *r = &grid->out[at], other;
        if (r->flag != LB_FLAG_INEXACT)
            continue;
        const double mode = grid->modes[at / grid->directions];
        const lb_vec k = grid->k[at % grid->directions];
        double allowed, size[2];
        LB_TRY(allowance(e, mode, &allowed, report));
        if (r->power_err <= allowed)
            continue;
        if (!lb_exact_mode(&e->exact, mode, &k, 1, 0, &other))
            return LB_NO_MEMORY(report);
        weigh(e, &other, k, mode, size);
        if (other.power_err < r->power_err)
            *r = other, mended = true;
    }
    return mended ? judge(e, grid, false, marked, report) : LB_OK;
}

static int run_auto(lb_engine *e, const lb_grid *grid, bool may_darken, lb_report *report) {
    const bool dense = lb_loop_is_smooth(e->shape->loop) && lb_modes_dense(grid->modes, grid->mode_count);
    if (dense && !lb_exact_dense(&e->exact, grid))
        return LB_NO_MEMORY(report);
    for (size_t i = 0; !dense && i < grid->mode_count; i++) {
        double floor = 0;
        if (may_darken)
            LB_TRY(lb_engine_floor(e, grid->modes[i], &floor, report));
        if (!lb_exact_mode(&e->exact, grid->modes[i], grid->k, grid->directions, floor,
                           grid->out + i * grid->directions))
            return LB_NO_MEMORY(report);
    }
    bool marked;
    LB_TRY(judge(e, grid, false, &marked, report));
    if (dense)
        LB_TRY(mend_sweep(e, grid, &marked, report));
    for (size_t d = 0; marked && d < grid->directions; d++)
        LB_TRY(rescue(e, grid, d, e->values, report));
    return marked ? judge(e, grid, true, &marked, report) : LB_OK;
}

static int run_direction(lb_engine *e, const lb_grid *grid, size_t d, lb_report *report) {
    const lb_method *method = lb_method_of(e->settings.method);
    for (int side = 0; side < 2; side++) {
        const lb_curve *curve = lb_shape_curve(e->shape, side);
        for (size_t i = 0; i < grid->mode_count; i++) {
            lb_integral *out = &grid->out[i * grid->directions + d].side[side];
            *out = (lb_integral){.method = (uint8_t)(curve ? e->settings.method : LB_AUTO)};
            if (method->run && curve && fmod(grid->modes[i], curve->repeat) == 0 &&
                !enqueue(e, curve, grid->modes[i], out))
                return LB_NO_MEMORY(report);
        }
        LB_TRY(run_queue(e, e->settings.method, curve, grid->k[d], e->values, report));
        for (size_t i = 0; i < e->integrals.count; i++)
            *e->targets.item[i] = e->integrals.item[i];
    }
    for (size_t i = 0; method->run_loop && i < grid->mode_count; i++)
        LB_TRY(method->run_loop(e->shape, grid->k[d], grid->modes[i],
                                grid->out[i * grid->directions + d].side, report));
    return LB_OK;
}

/* The only estimate that surely covers an approximation's error is its distance from the exact value. */
static void measure_against(const lb_engine *e, const lb_result *exact, lb_vec k, double mode, lb_result *r) {
    double size[2], apart[2];
    for (int side = 0; side < 2; side++) {
        const lb_integral *truth = &exact->side[side];
        lb_integral *own = &r->side[side];
        if (own->method == LB_AUTO)
            *own = *truth;
        double complex gap[LB_ALL_VALUES];
        for (int i = 0; i < e->values; i++)
            gap[i] = own->value[i] - truth->value[i];
        own->err = lb_faint_length(gap) + truth->err;
        size[side] = lb_length_across(truth->value, k);
        apart[side] = lb_length_across(gap, k);
        for (int j = 0; e->settings.moments && j < 3; j++)
            apart[side] += lb_length_across((double complex[]){gap[3 + j], gap[6 + j], gap[9 + j]}, k) /
                           lb_loop_extent(e->shape->loop);
    }
    r->power = lb_power(r->side, k, mode);
    r->power_err = fabs(r->power - exact->power) + exact->power_err;
    r->moment_err = lb_power_error(size, apart, mode) + exact->moment_err;
}

static int run_method(lb_engine *e, const lb_grid *grid, lb_report *report) {
    const size_t count = grid->mode_count * grid->directions;
    bool check = !lb_method_of(e->settings.method)->own_error && !e->settings.unchecked;
    for (size_t d = 0; d < grid->directions; d++)
        LB_TRY(run_direction(e, grid, d, report));
    for (size_t i = 0; i < count; i++)
        check = check || grid->out[i].side[0].method == LB_AUTO || grid->out[i].side[1].method == LB_AUTO;
    if (check && !LB_RESERVE(&e->reference, count))
        return LB_NO_MEMORY(report);
    if (check)
        LB_TRY(run_auto(
            e, &(lb_grid){grid->modes, grid->mode_count, grid->k, grid->directions, e->reference.item}, false,
            report));
    for (size_t i = 0; i < count; i++) {
        lb_result *r = &grid->out[i];
        const double mode = grid->modes[i / grid->directions];
        double size[2];
        if (check)
            measure_against(e, &e->reference.item[i], grid->k[i % grid->directions], mode, r);
        else
            weigh(e, r, grid->k[i % grid->directions], mode, size);
        if (!check && !lb_method_of(e->settings.method)->own_error)
            r->power_err = r->moment_err = r->side[0].err = r->side[1].err = INFINITY;
        r->flag = r->side[0].flag > r->side[1].flag ? r->side[0].flag : r->side[1].flag;
    }
    return LB_OK;
}

int lb_engine_run(lb_engine *engine, const lb_grid *grid, lb_report *report) {
    return engine->settings.method == LB_AUTO ? run_auto(engine, grid, true, report)
                                              : run_method(engine, grid, report);
}
