#include "integral/line.h"

#include <string.h>

#include "loop/fourier.h"

/* A stretch of more than LONG_STRETCH times the accuracy in points is tried on a line twice as high, with
 * half the points; at a cusp a stretch has about half as many. That line must keep FEWEST_POINTS in a period,
 * its top harmonic must not grow too much (HIGHEST_LIFT), and its growth may use GROWTH_SHARE of the
 * accuracy. */
static const double LONG_STRETCH = 2.5;
enum { FEWEST_POINTS = 256 };
static const double HIGHEST_LIFT = 0.1;
static const double GROWTH_SHARE = 0.8;
/* Stretches overshoot by this many points. Finer ends cost more in the search than they save. */
static const double OVERSHOOT = 8;

/* The search for live points first tries the middle point of each group of this size. With more, the ends
 * take longer to trim. */
enum { PROBE_STRIDE = 5 };

enum { MAX_CHUNKS = 4096 }; /* some 20 MB a table */

/* In the beam I is about 0.4 m^(-2/3) across k, while the errors are bounded against 1. Their bound is four
 * such errors, the power takes each mover's twice, and it should use a tenth of the tolerance: e^6 in all. */
double lb_line_accuracy(double mode, double tolerance) {
    return 6 - log(tolerance) + 2 * log(mode) / 3;
}

bool lb_line_init(lb_line *line, const lb_curve *curve, const lb_kernels *kernels, double least_mode,
                  double mode, int values, double accuracy) {
    for (int level = 0; level < LB_LEVELS; level++)
        lb_point_table_free(&line->table[level]);
    line->accuracy = accuracy;
    line->cut = 4 * exp(-accuracy);

    const lb_design design = lb_design_line(curve, mode, accuracy);
    return lb_point_table_init(line->table, curve, kernels, least_mode, mode, values, design, accuracy,
                               LB_TAU * mode * lb_curve_rung(curve, design.height).growth);
}

void lb_line_free(lb_line *line) {
    for (int level = 0; level < LB_LEVELS; level++)
        lb_point_table_free(&line->table[level]);
    free(line->stretches.item);
    free(line->points.item);
    free(line->selected.item);
    free(line->live.item);
    *line = (lb_line){0};
}

/* The upper alias of a line at height c is bounded on the line at 3c. Beyond a live stretch the
 * integrand is negligible on all of them, so only the growth over the stretch counts. */
static bool level_serves(const lb_line *line, int level, lb_stretch stretch) {
    const lb_point_table *base = line->table;
    const lb_mover *mover = &base->curve->mover;
    const double height = 3 * ldexp(base->design.height, level);
    if (level == LB_LEVELS || base->design.points >> level < FEWEST_POINTS ||
        (double)mover->count * height > HIGHEST_LIFT)
        return false;

    const int samples = 6 + (int)(16 * (double)mover->count * (stretch.to - stretch.from));
    for (int i = 0; i <= samples; i++) {
        const double complex turn = lb_turn(stretch.from + (stretch.to - stretch.from) * i / samples);
        double complex power = turn;
        lb_vec tangent = {0, 0, 0};
        lb_vec lift = tangent;

        for (size_t n = 1; n <= mover->count; n++, power *= turn) {
            const lb_vec odd = lb_harmonic_at(&mover->harmonic[n - 1], lb_times_i(power));
            tangent = lb_step(tangent, LB_TAU * (double)n, odd);
            lift = lb_step(lift, cimag(lb_filter_lift((double)n, height)), odd);
        }

        if (LB_TAU * base->mode * lb_lift_growth(tangent, lift, height) > GROWTH_SHARE * line->accuracy)
            return false;
    }

    return true;
}

static bool open_level(lb_line *line, int level) {
    const lb_point_table *base = line->table;
    const lb_design design = {ldexp(base->design.height, level), (base->design.points >> level) + 1};
    /* Growth is cubic in the height, so it is a 27th of what level_serves allows. */
    return line->table[level].chunk ||
           lb_point_table_init(&line->table[level], base->curve, base->kernels, base->least_mode, base->mode,
                               base->values, design, line->accuracy, line->accuracy / 27);
}

static bool take_points(lb_line *line, int level, lb_stretch stretch) {
    lb_point_table *table = &line->table[level];
    const int64_t first = (int64_t)ceil(stretch.from * (double)table->design.points);
    int64_t count = (int64_t)ceil(stretch.to * (double)table->design.points) - first;
    if (count > table->design.points)
        count = table->design.points;

    const lb_span span = {level, line->points.count, (size_t)count};
    if (!LB_RESERVE(&line->points, span.first + span.count) || !LB_PUSH(&line->selected, span))
        return false;

    for (int64_t j = first; j < first + count; j++) {
        const lb_point *point = lb_point_table_at(table, j);
        if (!point)
            return false;
        line->points.item[line->points.count++] = point;
    }
    return true;
}

static bool select_in(lb_line *line, int level, lb_vec k, double radius, lb_stretch range) {
    const lb_point_table *table = &line->table[level];
    const double points = (double)table->design.points;
    lb_stretches *found = &line->stretches;
    const size_t first = found->count;
    if (!lb_curve_near(table->curve, k, table->reach + radius, OVERSHOOT / points, range, found))
        return false;

    if (level == 0 && found->count > 1 && found->item[0].from == 0 && found->item[found->count - 1].to == 1)
        found->item[0].from = found->item[--found->count].from - 1; /* one stretch, through z = 0 */
    for (size_t i = first, end = found->count; i < end; i++) {
        const lb_stretch stretch = found->item[i];
        const double length = stretch.to - stretch.from;
        const bool raise = length * points > LONG_STRETCH * line->accuracy && length < 1 &&
                           level_serves(line, level + 1, stretch);

        if (raise && !(open_level(line, level + 1) && select_in(line, level + 1, k, radius, stretch)))
            return false;
        if (!raise && !take_points(line, level, stretch))
            return false;
    }

    found->count = first;
    return true;
}

bool lb_line_select(lb_line *line, lb_vec k, double radius) {
    for (int level = 0; level < LB_LEVELS; level++)
        if (line->table[level].built.count > MAX_CHUNKS)
            lb_point_table_forget(&line->table[level]);
    line->stretches.count = 0;
    line->points.count = 0;
    line->selected.count = 0;
    return select_in(line, 0, k, radius, (lb_stretch){0, 1}) &&
           LB_RESERVE(&line->live, line->points.count + 1);
}

/* The tangent moves by at most this much from one point to the next. */
static double pace_of(const lb_point_table *table) {
    const lb_curve *curve = table->curve;
    const double steepest = curve->curvature + curve->jerk / (double)(4 * curve->leaves);
    return steepest / (double)table->design.points;
}

/* Adds the span to the live ones, less the dead ones at either end. */
static void add_live(lb_line *line, lb_span span, lb_vec k, double limit2) {
    const lb_point *const *point = line->points.item;
    while (span.count && lb_distance2(k, point[span.first]->tangent) >= limit2) {
        span.first++;
        span.count--;
    }
    while (span.count && lb_distance2(k, point[span.first + span.count - 1]->tangent) >= limit2)
        span.count--;

    if (span.count)
        line->live.item[line->live.count++] = span;
}

void lb_line_focus(lb_line *line, lb_vec k, double radius) {
    const lb_point *const *point = line->points.item;
    line->live.count = 0;

    for (size_t s = 0; s < line->selected.count; s++) {
        const lb_span *span = &line->selected.item[s];
        const lb_point_table *table = &line->table[span->level];
        const double limit = table->reach + radius;
        const double loose2 = lb_square(limit + pace_of(table) * (PROBE_STRIDE - 1) / 2);
        const size_t end = span->first + span->count;

        for (size_t j = span->first; j < end; j += PROBE_STRIDE) {
            const size_t first = j;
            while (j < end &&
                   lb_distance2(k, point[lb_fewer(j + PROBE_STRIDE / 2, end - 1)]->tangent) < loose2)
                j += PROBE_STRIDE;
            if (j > first)
                add_live(line, (lb_span){span->level, first, lb_fewer(j, end) - first}, k, limit * limit);
        }
    }
}

double lb_line_bound(const lb_line *line, lb_vec k, double radius) {
    double bound = 0;
    for (size_t s = 0; s < line->live.count; s++) {
        const lb_span *span = &line->live.item[s];
        const lb_point_table *table = &line->table[span->level];
        double nearest2 = INFINITY;
        for (size_t j = span->first; j < span->first + span->count; j++)
            nearest2 = lb_min(nearest2, lb_distance2(k, line->points.item[j]->tangent));

        const double nearest = sqrt(nearest2);
        const double gap = lb_max(nearest - radius - table->rung.skew, 0);
        const double across = lb_min(1, nearest + radius + table->rung.skew + table->width) + table->stretch;
        bound += (double)span->count / (double)table->design.points * across *
                 exp(table->gain - table->damping * lb_min(gap * gap, 2));
    }
    return bound;
}

static void sum_span(const lb_line *line, const lb_span *span, const lb_lanes *k, lb_sums *sums) {
    const lb_point_table *table = &line->table[span->level];
    const double step = 1 / (double)table->design.points;
    const lb_run run = {line->points.item + span->first, span->count, table->damping * M_LOG2E,
                        table->mode * step / 2,          step,        table->values};
    table->kernels->line(&run, k, sums);
}

static void add_sums(lb_sums *restrict sums, const lb_sums *restrict part, int values) {
    for (int i = 0; i < values; i++)
        for (int lane = 0; lane < LB_LANES; lane++) {
            sums->re[i][lane] += part->re[i][lane];
            sums->im[i][lane] += part->im[i][lane];
        }

    for (int lane = 0; lane < LB_LANES; lane++) {
        sums->mass[lane] += part->mass[lane];
        sums->across[lane] += part->across[lane];
    }
}

void lb_line_sum(const lb_line *line, const lb_lanes *k, lb_lane_integrals *out) {
    const lb_point_table *table = line->table;
    const lb_mover *mover = &table->curve->mover;
    lb_sums *sums = &out->sums;
    if (line->live.count == 0)
        *sums = (lb_sums){0};
    else
        sum_span(line, line->live.item, k, sums);

    double brightest[LB_LANES];
    memcpy(brightest, sums->across, sizeof brightest);
    for (size_t s = 1; s < line->live.count; s++) {
        lb_sums part;
        sum_span(line, &line->live.item[s], k, &part);
        add_sums(sums, &part, table->values);

        for (int lane = 0; lane < LB_LANES; lane++)
            brightest[lane] = lb_max(brightest[lane], part.across[lane]);
    }

    /* The error has three parts: aliases and dropped points; rounding, with that of the phases along a span;
     * and the rounding of k and the tangents, which moves the direction by a share of the beam's width. */
    const double phase_error = lb_phase_error(mover, table->mode);
    const double rounding = 8 * DBL_EPSILON * (1 + table->stretch) + lb_speed_error(mover);
    const double aim = 3 * (DBL_EPSILON + lb_speed_error(mover)) / table->design.height;

    const double cut = line->cut;
    for (int lane = 0; lane < LB_LANES; lane++) {
        out->err_across[lane] = cut + rounding * sums->mass[lane] + aim * sums->across[lane];
        out->err_fringe[lane] = 2 * phase_error * (sums->across[lane] - brightest[lane]);
        out->err[lane] = out->err_across[lane] + (phase_error + aim) * sums->mass[lane];
    }
}
