#include "cosmos/alternatives.h"

#include <string.h>

#include "base/vec.h"

/* The ranges below are the least that cover the truth 99 times in 100 in `make coverage`, with a margin, and
 * on loops from a network simulation. */

/* A bin narrower than this in ln m is as good as a point. */
static const double NARROW_BIN = 0.01;

/* From SETTLED_MODE on, a tail that follows a known law keeps its slope to TAIL_UNCERTAINTY. Before that,
 * pseudocusps and short segments still bend it. */
static const double SETTLED_MODE = 1e9;
static const double TAIL_UNCERTAINTY = 0.1;

/* Small structure keeps m P_m level, or raises it, for up to this many decades before its law sets in. */
enum { MOST_LEVEL_DECADES = 3 };

/* Where a table leaves modes out, they may hold this many times what its next rows suggest. */
static const double GAP_FACTOR = 3;

void lb_alternatives_free(lb_alternatives *alternatives) {
    free(alternatives->list.item);
    free(alternatives->weights.item);
}

typedef struct {
    lb_alternatives *all;
    const lb_power_bin *bin;
    size_t count;

    lb_mode_weights change; /* of the alternative in hand */
    size_t unknown;
    bool failed;
} builder;

/* Adds b->change to the list, for the unknown in hand, and clears it for the next alternative. */
static void keep_alternative(builder *b) {
    size_t first = 0;
    size_t end = LB_MODE_NODES;
    while (first < end && b->change.weight[first] == 0)
        first++;
    while (end > first && b->change.weight[end - 1] == 0)
        end--;

    const lb_alternative alternative = {b->unknown, first, end - first, b->all->weights.count,
                                        b->change.total};
    b->failed = b->failed || !LB_PUSH(&b->all->list, alternative);
    for (size_t n = first; n < end; n++)
        b->failed = b->failed || !LB_PUSH(&b->all->weights, b->change.weight[n]);
    memset(&b->change, 0, sizeof b->change);
}

/* The bin's power may follow another slope than the law that it was given. */
static void allow_slope(builder *b, const lb_power_law *law, double power, double other_slope) {
    lb_law_spread(law, -power, &b->change);
    lb_law_spread(&(lb_power_law){law->low, law->high, other_slope, law->logarithmic}, power, &b->change);
    keep_alternative(b);
}

/* A tail from `low` on whose m P_m starts at `density`, follows `early_slope` for some decades, and then
 * falls with `late_slope`. Returns its power, and adds it to `weights` unless that is NULL. */
static double bent_tail(double low, double density, double early_slope, int decades, double late_slope,
                        lb_mode_weights *weights) {
    const double bend = rint(low * pow(10, decades));
    const lb_power_law early = {low, bend - 1, early_slope, false};
    const lb_power_law late = {bend, INFINITY, late_slope, false};

    const double early_power = decades > 0 ? density * lb_law_sum(&early, 0, NULL) : 0;
    const double late_power = density * pow(bend / low, -early_slope) * lb_law_sum(&late, 0, NULL);
    if (weights) {
        lb_law_spread(&early, early_power, weights);
        lb_law_spread(&late, late_power, weights);
    }
    return early_power + late_power;
}

/* The power of an open bin is known, but not where it lies: close to its start, far out along a slow law, or
 * in a level or rising stretch of some decades. */
static void allow_other_tails(builder *b, const lb_power_law *law, double power, double measured) {
    if (law->low >= SETTLED_MODE && law->slope != measured) {
        allow_slope(b, law, power, (1 - TAIL_UNCERTAINTY) * lb_min(measured, law->slope));
        allow_slope(b, law, power, (1 + TAIL_UNCERTAINTY) * lb_max(measured, law->slope));
        return;
    }

    allow_slope(b, law, power, LB_STEEPEST_SLOPE);
    allow_slope(b, law, power, 1);
    allow_slope(b, law, power, LB_CUSP_SLOPE);
    allow_slope(b, law, power, lb_min(measured, LB_CUSP_SLOPE) / 2);
    for (int decades = 1; decades <= MOST_LEVEL_DECADES; decades++) {
        const double rising = -LB_CUSP_SLOPE;
        lb_law_spread(law, -power, &b->change);
        bent_tail(law->low, power / bent_tail(law->low, 1, rising, decades, 1, NULL), rising, decades, 1,
                  &b->change);
        b->change.total = 0;
        keep_alternative(b);
    }
}

/* m P_m, on average over the modes that a row holds. */
static double density_in(const lb_power_bin *bin) {
    return lb_max(bin->power, 0) / lb_bin_log_width(bin);
}

/* The power for each unit of ln m, over the rows that end at `end`, within a factor of 2; *middle is the log
 * of their mode. */
static double density_before(const builder *b, size_t end, size_t *first, double *middle) {
    const lb_power_bin stretch = lb_last_stretch(b->bin, end, 2, first);
    double width = 0;
    for (size_t i = *first; i < end; i++)
        width += lb_bin_log_width(&b->bin[i]);

    *middle = lb_bin_log_middle(&stretch);
    return lb_max(stretch.power, 0) / width;
}

/* What may follow a table that just stops. A steeper fall than EXPONENTIAL goes on. Any other may level off,
 * and one that has not begun may rise. */
static void allow_missing_tail(builder *b) {
    static const double EXPONENTIAL = 3;
    size_t first;
    double middle[2] = {0, 0};
    const double last = density_before(b, b->count, &first, &middle[1]);
    const double before = first > 0 ? density_before(b, first, &first, &middle[0]) : last;
    const double slope =
        middle[0] > 0 && last > 0 && before > 0 ? log(before / last) / (middle[1] - middle[0]) : 0;

    const double low = b->bin[b->count - 1].m_high + 1;
    b->all->last_mode = low - 1;
    b->all->tail = ++b->unknown;
    if (slope > EXPONENTIAL && low > LB_ROUGH_MODES) {
        bent_tail(low, last, 0, 0, lb_min(slope, LB_STEEPEST_SLOPE) / 2, &b->change);
        keep_alternative(b);
        return;
    }

    const double density = lb_max(last, before * exp(middle[0] - middle[1]));
    const double early_slope = slope < LB_CUSP_SLOPE / 2 || low < LB_ROUGH_MODES ? -LB_CUSP_SLOPE : 0;
    for (int decades = 0; decades <= (low < SETTLED_MODE ? MOST_LEVEL_DECADES : 1); decades++) {
        bent_tail(low, density, early_slope, decades, LB_CUSP_SLOPE, &b->change);
        keep_alternative(b);
    }
}

/* Modes that no row holds are silent in the result, and in its error are as bright as the rows beside them
 * suggest. Towards m = 1 a spectrum rises, at least as the cusps' law. */
static void allow_bright_gap(builder *b, size_t i) {
    const lb_power_bin *above = &b->bin[i];
    const double low = i > 0 ? above[-1].m_high + 1 : 1;
    const lb_power_law law = {low, above->m_low - 1, LB_CUSP_SLOPE, false};

    double density = isfinite(above->m_high) ? density_in(above) : above->power;
    density *= pow(above->m_low / low, i > 0 ? LB_CUSP_SLOPE : 2 * LB_CUSP_SLOPE);
    if (i > 0)
        density = lb_max(density, density_in(above - 1));

    b->unknown++;
    for (int step = 1; step <= 2; step++) {
        lb_law_spread(&law, (step == 1 ? 1 : GAP_FACTOR) * density * lb_law_sum(&law, 0, NULL), &b->change);
        keep_alternative(b);
    }
}

/* A table of every n-th mode may be of a loop that has no others, or of samples. */
static void allow_modes_between(builder *b, double stride) {
    b->unknown++;
    for (const lb_power_bin *bin = b->bin; bin < b->bin + b->count; bin++) {
        const lb_power_law law = {lb_max(bin->m_low - stride + 1, 1), bin->m_high, LB_CUSP_SLOPE, false};
        lb_law_spread(&law, GAP_FACTOR * stride * lb_max(bin->power, 0), &b->change);
    }
    keep_alternative(b);
}

bool lb_alternatives_list(lb_alternatives *alternatives, lb_power_bins table, double stride) {
    builder b = {alternatives, table.bin, table.count};
    if (stride > 1)
        allow_modes_between(&b, stride);
    for (size_t i = 0; i < table.count && stride <= 1; i++)
        if (lb_gap_before(table, i) == LB_SILENT_GAP)
            allow_bright_gap(&b, i);

    for (size_t i = 0; i < table.count; i++) {
        const lb_power_bin *bin = &table.bin[i];
        const lb_bin_spread spread = lb_spread_of_bin(table, i);
        const bool is_wide =
            isfinite(bin->m_high) && bin->m_low < bin->m_high && lb_bin_log_width(bin) > NARROW_BIN;
        b.unknown++;
        for (int sign = -1; sign <= 1 && is_wide; sign += 2)
            allow_slope(&b, &spread.law, bin->power, spread.law.slope + sign * spread.slope_error);
        if (!isfinite(bin->m_high))
            allow_other_tails(&b, &spread.law, bin->power, spread.measured_slope);
    }

    if (isfinite(table.bin[table.count - 1].m_high))
        allow_missing_tail(&b);
    return !b.failed;
}
