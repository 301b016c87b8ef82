#include "integral/exact.h"

#include "base/modes.h"
#include "integral/power.h"

/* Up to this many neighbouring directions share one search of the tangent curves. */
enum { PATCH = 128 };
/* Directions share a focus while they span less than 1 / FOCUS_SPREAD of the lines' reach, for up to
 * MOST_PACKS_IN_FOCUS calls of the kernel. A wider focus brings in points that are dead for most of them. */
static const double FOCUS_SPREAD = 8;
static const double MOST_PACKS_IN_FOCUS = 4;

void lb_exact_free(lb_exact *exact) {
    for (int side = 0; side < 2; side++) {
        for (int i = 0; i < LB_KEPT_LINES; i++)
            lb_line_free(&exact->kept[i].line[side]);
        lb_sweep_free(&exact->sweep[side]);
    }
}

void lb_integral_unreduce(lb_integral *integral, double repeat, int values) {
    for (int i = LB_I_VALUES; repeat > 1 && i < values; i++)
        integral->value[i] /= repeat;
}

/* A mover that runs round its curve n times is silent unless n divides the mode. */
static bool silent(const lb_curve *curve, double mode) {
    return curve && curve->repeat > 1 && fmod(mode, curve->repeat) != 0;
}

static lb_line *lines_for(lb_exact *exact, double mode) {
    for (int i = 0; i < LB_KEPT_LINES; i++)
        if (exact->kept[i].mode == mode)
            return exact->kept[i].line;
    const size_t slot = exact->oldest++ % LB_KEPT_LINES;
    exact->kept[slot].mode = 0;
    for (int side = 0; side < 2; side++) {
        const lb_curve *curve = lb_shape_curve(exact->shape, side);
        if (!curve || silent(curve, mode))
            continue;

        const double own = mode / curve->repeat;
        const double accuracy = lb_line_accuracy(own, exact->tolerance);
        if (!lb_line_init(&exact->kept[slot].line[side], curve, own, own, exact->values, accuracy))
            return NULL;
    }
    exact->kept[slot].mode = mode;
    return exact->kept[slot].line;
}

static void sum_polygon(const lb_exact *exact, const lb_mover *mover, double mode, const lb_lanes *k,
                        lb_integral *const *out) {
    const int count = k->count;
    lb_sums sums;
    exact->kernels->polygon(mover, mode, exact->values, k, &sums);

    /* Each segment's turn is rounded, and passed on to the segments after it. */
    const double rounding = 16 * DBL_EPSILON * sqrt((double)mover->count);
    const double phase_error =
        lb_phase_error(mover, mode) + LB_TAU * mode * 4 * DBL_EPSILON / sqrt((double)mover->count);

    for (int lane = 0; lane < count; lane++) {
        lb_sums_lane(&sums, lane, exact->values, out[lane]->value);
        /* A segment's share across k is at most its length times min(angle, 1 / (m length angle)). */
        const double across = lb_min(sums.mass[lane], sqrt((double)mover->count * sums.mass[lane] / mode));
        out[lane]->err_across = rounding * sums.mass[lane];
        out[lane]->err_fringe = phase_error * across;
        out[lane]->err = (rounding + phase_error) * sums.mass[lane];
    }
}

/* One mode's two movers. `line` is NULL for a mover that is kinked or silent. */
typedef struct {
    const lb_exact *exact;
    double mode, floor;
    double width; /* the lesser of the lines' reaches */
    lb_line *line[2];
} pair;

static void sum_side(const pair *p, int side, const lb_lanes *k, lb_result *out) {
    const lb_curve *curve = lb_shape_curve(p->exact->shape, side);
    lb_integral *integral[LB_LANES];
    for (int lane = 0; lane < k->count; lane++) {
        integral[lane] = &out[lane].side[side];
        if (curve && !p->line[side])
            *integral[lane] = (lb_integral){0};
        integral[lane]->method = LB_EXACT_METHOD;
        integral[lane]->flag = LB_FLAG_OK;
    }

    if (!curve)
        sum_polygon(p->exact, &p->exact->shape->loop->mover[side], p->mode, k, integral);
    if (!curve || !p->line[side])
        return;

    lb_line_sum(p->line[side], p->exact->kernels, k, integral);
    for (int lane = 0; lane < k->count; lane++)
        lb_integral_unreduce(integral[lane], curve->repeat, p->exact->values);
}

/* Leaves the directions dark if these bounds on the movers put them below the floor, and says whether. */
static bool darken(const pair *p, const double bound[2], size_t count, lb_result *out) {
    const double most = lb_power_bound(bound[0], bound[1], p->mode);
    const bool dark = most < p->floor;
    for (lb_result *r = out; dark && r < out + count; r++) {
        r->flag = LB_FLAG_DARK;
        r->power = 0;
        r->power_err = most;
        r->moment_err = most;
    }

    return dark;
}

/* The middle of some directions, and how far they spread from it. */
static double enclose(const lb_vec *k, size_t count, lb_vec *middle) {
    *middle = k[count / 2];
    double spread = 0;
    for (size_t i = 0; i < count; i++)
        spread = lb_max(spread, lb_distance2(*middle, k[i]));
    return sqrt(spread);
}

static void focus(const pair *p, const lb_vec *k, size_t count, double bound[2]) {
    lb_vec middle;
    const double radius = enclose(k, count, &middle);

    for (int side = 0; side < 2; side++) {
        if (p->line[side])
            bound[side] = lb_min(1, lb_line_focus(p->line[side], middle, radius) + p->line[side]->cut);
        else if (lb_shape_curve(p->exact->shape, side))
            bound[side] = 0; /* silent */
        else
            bound[side] = 1; /* kinked */
    }
}

/* Directions that are in focus, with the bounds found there. */
static void sum_lanes(const pair *p, const double focused[2], const lb_vec *k, size_t count, lb_result *out) {
    double bound[2] = {focused[0], focused[1]};
    lb_lanes lanes = {.count = (int)count};
    for (size_t lane = 0; lane < LB_LANES; lane++) {
        const lb_vec direction = k[lane < count ? lane : 0];
        lanes.x[lane] = direction.x;
        lanes.y[lane] = direction.y;
        lanes.z[lane] = direction.z;
    }

    /* The fainter mover goes first: its true size is well below its bound, and may show that all is dark. */
    const int first = bound[1] < bound[0];
    sum_side(p, first, &lanes, out);
    bound[first] = 0;

    for (size_t lane = 0; p->floor > 0 && lane < count; lane++) {
        const lb_integral *integral = &out[lane].side[first];
        bound[first] = lb_max(bound[first], lb_length_across(integral->value, k[lane]) +
                                                integral->err_across + integral->err_fringe);
    }

    if (darken(p, bound, count, out))
        return;

    sum_side(p, !first, &lanes, out);
    for (size_t lane = 0; lane < count; lane++)
        out[lane].flag = LB_FLAG_OK;
}

static void sum_group(const pair *p, const lb_vec *k, size_t count, lb_result *out) {
    double bound[2];
    focus(p, k, count, bound);
    if (darken(p, bound, count, out))
        return;
    for (size_t first = 0; first < count; first += LB_LANES)
        sum_lanes(p, bound, k + first, lb_fewer(count - first, LB_LANES), out + first);
}

static bool sum_patch(const pair *p, const lb_vec *k, size_t count, lb_result *out) {
    lb_vec middle;
    const double radius = enclose(k, count, &middle);
    for (int side = 0; side < 2; side++)
        if (p->line[side] && !lb_line_select(p->line[side], middle, radius))
            return false;

    /* Directions that lie close together have the same live points, and can share a focus. */
    const double close = (double)count * p->width / (FOCUS_SPREAD * radius + LB_TINY);
    const size_t group = LB_LANES * (size_t)lb_clamp(close / LB_LANES, 1, MOST_PACKS_IN_FOCUS);
    if (count > group && p->floor > 0) {
        double bound[2];
        focus(p, k, count, bound);
        if (darken(p, bound, count, out))
            return true;
    }

    for (size_t first = 0; first < count; first += group)
        sum_group(p, k + first, lb_fewer(count - first, group), out + first);
    return true;
}

/* How many of the directions lie within `width` of the first, in whole calls of the kernel if more follow. */
static size_t patch_size(const lb_vec *k, size_t count, double width) {
    size_t size = 1;
    while (size < lb_fewer(count, PATCH) && lb_distance2(k[0], k[size]) < lb_square(width))
        size++;

    if (size > LB_LANES && size < count)
        size -= size % LB_LANES;
    return size;
}

bool lb_exact_mode(lb_exact *exact, double mode, const lb_vec *k, size_t count, double floor,
                   lb_result *out) {
    lb_line *lines = lines_for(exact, mode);
    if (!lines)
        return false;

    pair p = {exact, mode, floor, 2, {NULL, NULL}};
    for (int side = 0; side < 2; side++) {
        const lb_curve *curve = lb_shape_curve(exact->shape, side);
        if (curve && !silent(curve, mode)) {
            p.line[side] = &lines[side];
            p.width = lb_min(p.width, lines[side].table[0].reach);
        }
    }

    for (size_t first = 0, size; first < count; first += size) {
        size = patch_size(k + first, count - first, p.width);
        if (!sum_patch(&p, k + first, size, out + first))
            return false;
    }

    return true;
}

bool lb_exact_sweep(lb_exact *exact, double top, lb_vec k) {
    for (int side = 0; side < 2; side++) {
        const lb_curve *curve = lb_shape_curve(exact->shape, side);
        if (!lb_sweep_prepare(&exact->sweep[side], curve, (size_t)ceil(top / curve->repeat), exact->values))
            return false;
        lb_sweep_run(&exact->sweep[side], exact->kernels, k);
    }

    return true;
}

void lb_exact_swept(const lb_exact *exact, double mode, lb_result *out) {
    out->flag = LB_FLAG_OK;

    for (int side = 0; side < 2; side++) {
        const lb_curve *curve = exact->sweep[side].curve;
        lb_integral *integral = &out->side[side];
        if (silent(curve, mode))
            *integral = (lb_integral){0};
        else
            lb_sweep_result(&exact->sweep[side], (size_t)(mode / curve->repeat), integral);

        lb_integral_unreduce(integral, curve->repeat, exact->values);
        integral->method = LB_EXACT_METHOD;
        integral->flag = LB_FLAG_OK;
    }
}

bool lb_exact_dense(lb_exact *exact, const lb_grid *grid) {
    const double top = lb_modes_max(grid->modes, grid->mode_count);

    for (size_t d = 0; d < grid->directions; d++) {
        if (!lb_exact_sweep(exact, top, grid->k[d]))
            return false;
        for (size_t i = 0; i < grid->mode_count; i++)
            lb_exact_swept(exact, grid->modes[i], &grid->out[i * grid->directions + d]);
    }
    return true;
}
