#include "integral/exact.h"

#include "base/modes.h"
#include "integral/power.h"

/* Up to this many neighbouring directions share one search of the tangent curves. */
enum { PATCH = 128 };
/* Directions share a focus while they span less than 1 / FOCUS_SPREAD of the lines' reach, for up to
 * LB_MOST_PACKS packs. A wider focus brings in points that are dead for most of them. */
static const double FOCUS_SPREAD = 8;

void lb_exact_free(lb_exact *exact) {
    for (int side = 0; side < 2; side++) {
        for (int i = 0; i < LB_KEPT_LINES; i++) {
            lb_line_free(&exact->kept[i].line[side]);
            lb_waves_free(&exact->kept[i].waves[side]);
        }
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

static bool make_table(const lb_exact *exact, double mode, int side, lb_mode_tables *tables) {
    const lb_curve *curve = lb_shape_curve(exact->shape, side);
    if (!curve || silent(curve, mode))
        return true;

    const double own = mode / curve->repeat;
    lb_waves *waves = &tables->waves[side];
    lb_waves_free(waves);
    if (lb_waves_rounding(&curve->mover, own) < tables->most_rounding &&
        !lb_waves_init(waves, curve, exact->kernels, own, exact->values, exact->tolerance))
        return false;

    return waves->count > 0 || lb_line_init(&tables->line[side], curve, exact->kernels, own, own,
                                            exact->values, lb_line_accuracy(own, exact->tolerance));
}

static lb_mode_tables *tables_for(lb_exact *exact, double mode, double most_rounding) {
    for (int i = 0; i < LB_KEPT_LINES; i++)
        if (exact->kept[i].mode == mode && exact->kept[i].most_rounding == most_rounding)
            return &exact->kept[i];

    lb_mode_tables *tables = &exact->kept[exact->oldest++ % LB_KEPT_LINES];
    tables->mode = 0;
    tables->most_rounding = most_rounding;
    if (!make_table(exact, mode, LB_MINUS, tables) || !make_table(exact, mode, LB_PLUS, tables))
        return NULL;

    tables->mode = mode;
    return tables;
}

static void sum_polygon(const lb_exact *exact, const lb_mover *mover, double mode, const lb_lanes *k,
                        lb_lane_integrals *out) {
    exact->kernels->polygon(mover, mode, exact->values, k, &out->sums);

    /* Each segment's turn is rounded, and passed on to the segments after it. */
    const double rounding = 16 * DBL_EPSILON * sqrt((double)mover->count);
    const double phase_error =
        lb_phase_error(mover, mode) + LB_TAU * mode * 4 * DBL_EPSILON / sqrt((double)mover->count);

    for (int lane = 0; lane < LB_LANES; lane++) {
        /* A segment's share across k is at most its length times min(angle, 1 / (m length angle)). */
        const double mass = out->sums.mass[lane];
        const double across = lb_min(mass, sqrt((double)mover->count * mass / mode));
        out->err_across[lane] = rounding * mass;
        out->err_fringe[lane] = phase_error * across;
        out->err[lane] = (rounding + phase_error) * mass;
    }
}

/* One mode's two movers, in the directions k. A mover that is kinked or silent has neither a line nor waves.
 */
typedef struct {
    const lb_exact *exact;
    double mode, floor;
    const lb_vec *k;
    const lb_exact_receiver *receiver;
    double width; /* the lesser of the lines' reaches */
    lb_line *line[2];
    lb_waves *waves[2];
    bool stopped; /* by the receiver */
} pair;

static void sum_side(const pair *p, int side, const lb_packs *packs) {
    const lb_curve *curve = lb_shape_curve(p->exact->shape, side);
    if (p->waves[side])
        lb_waves_sum(p->waves[side], packs);

    for (size_t n = 0; n < packs->count; n++) {
        lb_lane_integrals *out = packs->out[n];
        if (!curve)
            sum_polygon(p->exact, &p->exact->shape->loop->mover[side], p->mode, packs->k[n], out);
        else if (p->line[side])
            lb_line_sum(p->line[side], packs->k[n], out);
        else if (!p->waves[side])
            *out = (lb_lane_integrals){0};

        for (int i = LB_I_VALUES; curve && curve->repeat > 1 && i < p->exact->values; i++)
            for (int lane = 0; lane < LB_LANES; lane++) {
                out->sums.re[i][lane] /= curve->repeat;
                out->sums.im[i][lane] /= curve->repeat;
            }
    }
}

/* Leaves the directions dark if these bounds on the movers put them below the floor, and says whether. */
static bool darken(const pair *p, const double bound[2], size_t first, size_t count) {
    const double most = lb_power_bound(bound[0], bound[1], p->mode);
    if (most < p->floor)
        (void)LB_SEND(p->receiver, (&(lb_exact_lanes_run){first, count, .most_power = most}));
    return most < p->floor;
}

/* The middle of some directions, and how far they spread from it. */
static double enclose(const lb_vec *k, size_t count, lb_vec *middle) {
    *middle = k[count / 2];
    double spread = 0;
    for (size_t i = 0; i < count; i++)
        spread = lb_max(spread, lb_distance2(*middle, k[i]));
    return sqrt(spread);
}

/* The bounds are found only if there is a floor to hold them against. */
static void focus(const pair *p, lb_vec middle, double radius, double bound[2]) {
    for (int side = 0; side < 2; side++) {
        lb_line *line = p->line[side];
        const bool is_silent = !line && lb_shape_curve(p->exact->shape, side);
        bound[side] = is_silent ? 0 : 1;

        if (p->waves[side])
            bound[side] = lb_min(1, lb_waves_focus(p->waves[side], middle, radius));
        if (line)
            lb_line_focus(line, middle, radius);
        if (line && p->floor > 0)
            bound[side] = lb_min(1, lb_line_bound(line, middle, radius) + line->cut);
    }
}

static double largest_across(const lb_lane_integrals *integrals, int count) {
    double largest = 0;
    for (int lane = 0; lane < count; lane++)
        largest = lb_max(largest, integrals->sums.across[lane] + integrals->err_across[lane] +
                                      integrals->err_fringe[lane]);
    return largest;
}

/* A pack of directions in focus, and what is known of the movers there. */
typedef struct {
    lb_lanes k;
    double bound[2];
    lb_lane_integrals side[2];
} focused_pack;

static void sum_unless_dark(const pair *p, int side, focused_pack *pack, size_t count) {
    lb_packs packs = {0};
    focused_pack *chosen[LB_MOST_PACKS];
    for (size_t n = 0; n < count; n++)
        if (!(lb_power_bound(pack[n].bound[0], pack[n].bound[1], p->mode) < p->floor)) {
            chosen[packs.count] = &pack[n];
            packs.k[packs.count] = &pack[n].k;
            packs.out[packs.count++] = &pack[n].side[side];
        }

    sum_side(p, side, &packs);
    for (size_t n = 0; n < packs.count; n++)
        chosen[n]->bound[side] = largest_across(packs.out[n], packs.k[n]->count);
}

static void sum_group(pair *p, size_t first, size_t count) {
    lb_vec middle;
    const double radius = enclose(p->k + first, count, &middle);
    double bound[2];
    focus(p, middle, radius, bound);
    if (darken(p, bound, first, count))
        return;

    focused_pack pack[LB_MOST_PACKS];
    const size_t packs = lb_padded(count) / LB_LANES;
    for (size_t n = 0; n < packs; n++) {
        const size_t size = lb_fewer(count - n * LB_LANES, LB_LANES);
        pack[n].k.count = (int)size;
        pack[n].bound[0] = bound[0];
        pack[n].bound[1] = bound[1];
        for (size_t lane = 0; lane < LB_LANES; lane++)
            lb_set_lane(&pack[n].k, (int)lane, p->k[first + n * LB_LANES + (lane < size ? lane : 0)]);
    }

    /* The fainter mover goes first: its true size is well below its bound, and may show that all is dark. */
    const int fainter = bound[1] < bound[0];
    sum_unless_dark(p, fainter, pack, packs);
    sum_unless_dark(p, !fainter, pack, packs);

    for (size_t n = 0; n < packs && !p->stopped; n++)
        if (!darken(p, pack[n].bound, first + n * LB_LANES, (size_t)pack[n].k.count))
            p->stopped =
                LB_SEND(p->receiver, (&(lb_exact_lanes_run){first + n * LB_LANES, (size_t)pack[n].k.count,
                                                            &pack[n].k, pack[n].side})) != LB_OK;
}

static bool sum_patch(pair *p, size_t first, size_t count) {
    lb_vec middle;
    const double radius = enclose(p->k + first, count, &middle);
    for (int side = 0; side < 2; side++)
        if (p->line[side] && !lb_line_select(p->line[side], middle, radius))
            return false;

    /* Directions that lie close together have the same live points, and can share a focus. */
    const double close = (double)count * p->width / (FOCUS_SPREAD * radius + LB_TINY);
    const size_t group = LB_LANES * (size_t)lb_clamp(close / LB_LANES, 1, LB_MOST_PACKS);
    if (count > group && p->floor > 0) {
        double bound[2];
        focus(p, middle, radius, bound);
        if (darken(p, bound, first, count))
            return true;
    }

    for (size_t done = 0; done < count && !p->stopped; done += group)
        sum_group(p, first + done, lb_fewer(count - done, group));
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

bool lb_exact_lanes(lb_exact *exact, double mode, double most_rounding, const lb_vec *k, size_t count,
                    double floor, const lb_exact_receiver *receiver) {
    lb_mode_tables *tables = tables_for(exact, mode, most_rounding);
    if (!tables)
        return false;

    pair p = {exact, mode, floor, k, receiver, .width = 2};
    for (int side = 0; side < 2; side++) {
        const lb_curve *curve = lb_shape_curve(exact->shape, side);
        if (!curve || silent(curve, mode))
            continue;

        if (tables->waves[side].count > 0) {
            p.waves[side] = &tables->waves[side];
            p.width = lb_min(p.width, p.waves[side]->width);
        } else {
            p.line[side] = &tables->line[side];
            p.width = lb_min(p.width, p.line[side]->table[0].reach);
        }
    }

    for (size_t first = 0, size; first < count && !p.stopped; first += size) {
        size = patch_size(k + first, count - first, p.width);
        if (!sum_patch(&p, first, size))
            return false;
    }

    return true;
}

typedef struct {
    lb_result *out;
    int values;
} results;

static void keep_lit(void *context, size_t first, const lb_lanes *k, const lb_lane_integrals side[2]) {
    const results *kept = context;

    for (int lane = 0; lane < k->count; lane++) {
        lb_result *result = &kept->out[first + (size_t)lane];
        result->flag = LB_FLAG_OK;

        for (int s = 0; s < 2; s++) {
            lb_integral *integral = &result->side[s];
            integral->err = side[s].err[lane];
            integral->err_across = side[s].err_across[lane];
            integral->err_fringe = side[s].err_fringe[lane];
            integral->method = LB_EXACT_METHOD;
            integral->flag = LB_FLAG_OK;
            for (int i = 0; i < kept->values; i++)
                integral->value[i] = lb_complex(side[s].sums.re[i][lane], side[s].sums.im[i][lane]);
        }
    }
}

static void keep_dark(void *context, size_t first, size_t count, double most_power) {
    const results *kept = context;
    for (lb_result *result = kept->out + first; result < kept->out + first + count; result++) {
        result->flag = LB_FLAG_DARK;
        result->power = 0;
        result->power_err = most_power;
        result->moment_err = most_power;
    }
}

static int keep_lanes(void *context, const lb_exact_lanes_run *run, lb_report *report) {
    (void)report;
    if (run->k)
        keep_lit(context, run->first, run->k, run->side);
    else
        keep_dark(context, run->first, run->count, run->most_power);
    return LB_OK;
}

bool lb_exact_mode(lb_exact *exact, double mode, const lb_vec *k, size_t count, double floor,
                   lb_result *out) {
    const lb_exact_receiver receiver = {keep_lanes, &(results){out, exact->values}};
    return lb_exact_lanes(exact, mode, 0, k, count, floor, &receiver);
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
