#include "cosmos/emitter.h"

#include <gsl/gsl_sf_zeta.h>
#include <string.h>

#include "base/solve.h"
#include "base/vec.h"

/* Slopes are q in P_m ~ m^-(1 + q). The widths of the doubts below are the least that cover the truth 99
 * times in 100 in `make coverage`, with a margin, and on loops from a network simulation. */

/* A bin's own slope is kept within these. Its uncertainty is the difference of the slopes to its two
 * neighbours, and SLOPE_UNCERTAINTY more. Below ROUGH_MODES, P_m jumps from mode to mode, which tilts a bin
 * by ROUGH_TILT over its width. A bin narrower than NARROW_BIN in ln m is as good as a point. */
static const double LEAST_SLOPE = -4;
static const double GREATEST_SLOPE = 8;
static const double SLOPE_UNCERTAINTY = 0.3;
static const double ROUGH_MODES = 30;
static const double ROUGH_TILT = 1.5;
static const double NARROW_BIN = 0.01;

/* The laws of a spectrum's tail: cusps where the tangent curves touch, cusps, kinks, and pairs of kinks. A
 * measured slope within NEAR_A_LAW of one is taken for it. From SETTLED_MODE on, such a tail keeps its slope
 * to TAIL_UNCERTAINTY; before, pseudocusps and short segments still bend it. */
static const double CUSP_LAW = 1. / 3;
static const double LAWS[] = {1. / 6, CUSP_LAW, 2. / 3, 1};
static const double NEAR_A_LAW = 0.15;
static const double SETTLED_MODE = 1e9;
static const double TAIL_UNCERTAINTY = 0.1;

/* Small structure keeps m P_m level, or raises it, for up to this many decades before its law sets in. */
enum { MOST_LEVEL_DECADES = 3 };

/* Rows of single modes are uncertain as samples by this share, and by ROUGHNESS_FACTOR times the distance of
 * the nearby ones from the line through their neighbours. */
static const double SAMPLE_UNCERTAINTY = 0.25;
static const double ROUGHNESS_FACTOR = 1.5;

/* Where a table leaves modes out, they may hold this many times what its next rows suggest. */
static const double GAP_FACTOR = 3;

void lb_emitter_free(lb_emitter *emitter) {
    free(emitter->doubts.item);
    free(emitter->doubt_weights.item);
}

int lb_emitter_of_power_law(lb_emitter *emitter, double exponent, double gamma, lb_report *report) {
    if (!(exponent > 1 && exponent <= 100))
        return LB_REFUSE(report, "the power law's exponent is %g; its sum needs more than 1, and at most 100",
                         exponent);
    if (!(gamma >= 1e-3 && gamma <= 1e6))
        return LB_REFUSE(report, "Gamma is %g, outside 0.001 to 1e6", gamma);

    lb_law_sum(&(lb_power_law){1, INFINITY, exponent - 1, false}, gamma / gsl_sf_zeta(exponent),
               &emitter->power);
    emitter->power.total = gamma;
    return LB_OK;
}

static double log_width(const lb_power_bin *bin) {
    return log1p((bin->m_high - bin->m_low + 1) / (bin->m_low - 0.5));
}

static double log_middle(const lb_power_bin *bin) {
    return log(bin->m_low - 0.5) + log_width(bin) / 2;
}

/* NaN unless both bins are closed and have power. */
static double slope_between(const lb_power_bin *a, const lb_power_bin *b) {
    if (!(a->power > 0 && b->power > 0 && isfinite(b->m_high)))
        return NAN;
    return log(a->power / log_width(a) / (b->power / log_width(b))) / (log_middle(b) - log_middle(a));
}

/* An emitter while it is being made. */
typedef struct {
    lb_emitter *emitter;
    const lb_power_bin *bin;
    size_t count;

    lb_mode_weights change; /* of the alternative in hand */
    size_t question;
    bool failed;
} builder;

/* Keeps b->change as one answer to the question in hand, and clears it. */
static void keep_alternative(builder *b) {
    size_t first = 0;
    size_t end = LB_MODE_NODES;
    while (first < end && b->change.weight[first] == 0)
        first++;
    while (end > first && b->change.weight[end - 1] == 0)
        end--;

    lb_emitter *emitter = b->emitter;
    const lb_doubt doubt = {b->question, first, end - first, emitter->doubt_weights.count, b->change.total};
    b->failed = b->failed || !LB_PUSH(&emitter->doubts, doubt);
    for (size_t n = first; n < end; n++)
        b->failed = b->failed || !LB_PUSH(&emitter->doubt_weights, b->change.weight[n]);
    memset(&b->change, 0, sizeof b->change);
}

/* The bin's power may follow another slope than the law that it was given. */
static void doubt_slope(builder *b, const lb_power_law *law, double power, double other_slope) {
    lb_law_spread(law, -power, &b->change);
    lb_law_spread(&(lb_power_law){law->low, law->high, other_slope, law->logarithmic}, power, &b->change);
    keep_alternative(b);
}

static void spread_bin(builder *b, const lb_power_bin *bin, const lb_power_law *law) {
    lb_law_spread(law, bin->power, &b->emitter->power);
    lb_law_spread(law, bin->power_err, &b->emitter->error);
    b->question++;
}

static void add_closed_bin(builder *b, size_t i) {
    const lb_power_bin *bin = &b->bin[i];
    double below = i > 0 ? slope_between(bin - 1, bin) : NAN;
    double above = i + 1 < b->count ? slope_between(bin, bin + 1) : NAN;

    double uncertainty = SLOPE_UNCERTAINTY + fabs(above - below);
    if (isnan(uncertainty)) {
        uncertainty = 2;
        below = isnan(below) ? above : below;
        below = isnan(below) ? CUSP_LAW : below;
        above = below;
    }
    if (bin->m_low < ROUGH_MODES)
        uncertainty += ROUGH_TILT / log_width(bin);

    const lb_power_law law = {bin->m_low, bin->m_high,
                              lb_clamp((below + above) / 2, LEAST_SLOPE, GREATEST_SLOPE), false};
    spread_bin(b, bin, &law);
    for (int sign = -1; sign <= 1 && law.low < law.high && log_width(bin) > NARROW_BIN; sign += 2)
        doubt_slope(b, &law, bin->power, law.slope + sign * lb_min(uncertainty, GREATEST_SLOPE));
}

/* The closed bins that end at `end` and begin within this factor of it, as one bin. */
static lb_power_bin last_stretch(const lb_power_bin *bins, size_t end, double factor, size_t *first) {
    lb_power_bin stretch = bins[end - 1];
    for (*first = end - 1; *first > 0 && factor * bins[*first - 1].m_low >= stretch.m_high; --*first) {
        stretch.m_low = bins[*first - 1].m_low;
        stretch.power += bins[*first - 1].power;
    }
    return stretch;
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
static void doubt_open_bin(builder *b, const lb_power_law *law, double power, double measured) {
    if (law->low >= SETTLED_MODE && law->slope != measured) {
        doubt_slope(b, law, power, (1 - TAIL_UNCERTAINTY) * lb_min(measured, law->slope));
        doubt_slope(b, law, power, (1 + TAIL_UNCERTAINTY) * lb_max(measured, law->slope));
        return;
    }

    doubt_slope(b, law, power, GREATEST_SLOPE);
    doubt_slope(b, law, power, 1);
    doubt_slope(b, law, power, CUSP_LAW);
    doubt_slope(b, law, power, lb_min(measured, CUSP_LAW) / 2);
    for (int decades = 1; decades <= MOST_LEVEL_DECADES; decades++) {
        const double rising = -CUSP_LAW;
        lb_law_spread(law, -power, &b->change);
        bent_tail(law->low, power / bent_tail(law->low, 1, rising, decades, 1, NULL), rising, decades, 1,
                  &b->change);
        b->change.total = 0;
        keep_alternative(b);
    }
}

/* A power law leaves 1 / (e^(q w) - 1) times the power of a stretch w wide beyond it, which gives q. */
static void add_open_bin(builder *b, size_t i) {
    static const double A_DECADE = 10.5;
    const lb_power_bin *bin = &b->bin[i];

    double measured = CUSP_LAW;
    if (i > 0 && bin->power > 0) {
        size_t first;
        const lb_power_bin before = last_stretch(b->bin, i, A_DECADE, &first);
        measured = lb_clamp(log1p(lb_max(before.power, 0) / bin->power) / log_width(&before), LAWS[0] / 2,
                            GREATEST_SLOPE);
    }

    lb_power_law law = {bin->m_low, INFINITY, measured, false};
    for (size_t n = 0; n < LB_COUNT(LAWS); n++)
        if (fabs(measured / LAWS[n] - 1) < NEAR_A_LAW)
            law.slope = LAWS[n];
    law.logarithmic = law.slope == 1 && measured < 1 && law.low > LB_LAST_SINGLE_MODE;

    spread_bin(b, bin, &law);
    doubt_open_bin(b, &law, bin->power, measured);
}

/* m P_m, on average over the modes that a row holds. */
static double density_in(const lb_power_bin *bin) {
    return lb_max(bin->power, 0) / log_width(bin);
}

/* The same over the rows that end at `end`, within a factor of 2; *middle is the log of their mode. */
static double density_before(const builder *b, size_t end, size_t *first, double *middle) {
    const lb_power_bin stretch = last_stretch(b->bin, end, 2, first);
    double width = 0;
    for (size_t i = *first; i < end; i++)
        width += log_width(&b->bin[i]);

    *middle = log_middle(&stretch);
    return lb_max(stretch.power, 0) / width;
}

/* What may follow a table that just stops. A steeper fall than EXPONENTIAL goes on. Any other may level off,
 * and one that has not begun may rise. */
static void doubt_missing_tail(builder *b) {
    static const double EXPONENTIAL = 3;
    size_t first;
    double middle[2] = {0, 0};
    const double last = density_before(b, b->count, &first, &middle[1]);
    const double before = first > 0 ? density_before(b, first, &first, &middle[0]) : last;
    const double slope =
        middle[0] > 0 && last > 0 && before > 0 ? log(before / last) / (middle[1] - middle[0]) : 0;

    const double low = b->bin[b->count - 1].m_high + 1;
    b->emitter->last_mode = low - 1;
    b->emitter->tail_question = ++b->question;
    if (slope > EXPONENTIAL && low > ROUGH_MODES) {
        bent_tail(low, last, 0, 0, lb_min(slope, GREATEST_SLOPE) / 2, &b->change);
        keep_alternative(b);
        return;
    }

    const double density = lb_max(last, before * exp(middle[0] - middle[1]));
    const double early_slope = slope < CUSP_LAW / 2 || low < ROUGH_MODES ? -CUSP_LAW : 0;
    for (int decades = 0; decades <= (low < SETTLED_MODE ? MOST_LEVEL_DECADES : 1); decades++) {
        bent_tail(low, density, early_slope, decades, CUSP_LAW, &b->change);
        keep_alternative(b);
    }
}

static int check_bins(const lb_power_bin *bins, size_t count, lb_report *report) {
    for (const lb_power_bin *bin = bins; bin < bins + count; bin++) {
        if (!(bin->m_low >= 1 && bin->m_high >= bin->m_low) || bin->m_low != rint(bin->m_low) ||
            bin->m_high != rint(bin->m_high))
            return LB_REFUSE(report, "modes are whole numbers from 1 up, and a row has %g to %g", bin->m_low,
                             bin->m_high);
        if (bin > bins && bin->m_low <= bin[-1].m_high && bin->m_low < 0x1p53)
            return LB_REFUSE(report, "mode %.0f is in two rows", bin->m_low);
        if (!(bin->power_err >= 0 && bin->power + bin->power_err >= 0 && bin->power + bin->power_err < 1e100))
            return LB_REFUSE(report, "the power or its error at m = %.0f is negative or not finite",
                             bin->m_low);
    }

    return LB_OK;
}

/* True for every second mode, or every third: a loop that repeats itself has no others. */
static bool is_lattice(const lb_power_bin *bins, size_t count) {
    for (size_t i = 0; i < count; i++)
        if (bins[i].m_high != bins[i].m_low || bins[i].m_low != (double)(i + 1) * bins->m_low)
            return false;
    return true;
}

static bool is_sample(const lb_power_bin *bin) {
    return bin->m_low == bin->m_high && bin->power > 0;
}

/* The farthest, in ln P_m, that the samples near the i-th lie from the lines through their neighbours. */
static double roughness_near(const builder *b, size_t i) {
    enum { NEAR = 4 };
    double worst = -1;
    for (size_t j = i > NEAR ? i - NEAR : 1; j < i + NEAR && j + 1 < b->count; j++) {
        const lb_power_bin *at = &b->bin[j];
        if (!is_sample(at - 1) || !is_sample(at) || !is_sample(at + 1))
            continue;
        const double share = log(at->m_low / at[-1].m_low) / log(at[1].m_low / at[-1].m_low);
        worst = lb_max(worst, fabs(log(at->power / at[-1].power) - share * log(at[1].power / at[-1].power)));
    }
    return worst < 0 ? 1 : worst;
}

/* Rows of single modes with a gap between them are samples of P_m. The gap gets the power law through both.
 */
static void fill_gap(builder *b, size_t i) {
    const lb_power_bin *below = &b->bin[i - 1];
    const lb_power_bin *above = &b->bin[i];
    const double span = log(above->m_low / below->m_low);
    const double slope = log(below->power / above->power) / span - 1;

    const lb_power_law law = {below->m_low + 1, above->m_low - 1, slope, false};
    const double power =
        below->power * below->m_low * pow(law.low / below->m_low, -slope) * lb_law_sum(&law, 0, NULL);
    const double doubt = SAMPLE_UNCERTAINTY * lb_max(span, 1) + ROUGHNESS_FACTOR * roughness_near(b, i);
    const double own_error = lb_max(below->power_err / below->power, above->power_err / above->power);

    lb_law_spread(&law, power, &b->emitter->power);
    lb_law_spread(&law, (expm1(lb_min(doubt, 3)) + own_error) * power, &b->emitter->error);
}

/* Modes that no row holds are silent in the result, and in its error are as bright as the rows beside them
 * suggest. Towards m = 1 a spectrum rises, at least as the cusps' law. */
static void doubt_gap(builder *b, size_t i) {
    const lb_power_bin *above = &b->bin[i];
    const double low = i > 0 ? above[-1].m_high + 1 : 1;
    const lb_power_law law = {low, above->m_low - 1, CUSP_LAW, false};

    double density = isfinite(above->m_high) ? density_in(above) : above->power;
    density *= pow(above->m_low / low, i > 0 ? CUSP_LAW : 2 * CUSP_LAW);
    if (i > 0)
        density = lb_max(density, density_in(above - 1));

    b->question++;
    for (int step = 1; step <= 2; step++) {
        lb_law_spread(&law, (step == 1 ? 1 : GAP_FACTOR) * density * lb_law_sum(&law, 0, NULL), &b->change);
        keep_alternative(b);
    }
}

/* A table of every n-th mode may be of a loop that has no others, or of samples. */
static void doubt_lattice(builder *b, double stride, const lb_report *report) {
    lb_notice(report,
              "the table has only the multiples of %.0f; the modes between are taken as silent, and "
              "Omega_h2_err allows that they are not. To settle it, list them with P = 0",
              stride);

    b->question++;
    for (const lb_power_bin *bin = b->bin; bin < b->bin + b->count; bin++) {
        const lb_power_law law = {lb_max(bin->m_low - stride + 1, 1), bin->m_high, CUSP_LAW, false};
        lb_law_spread(&law, GAP_FACTOR * stride * lb_max(bin->power, 0), &b->change);
    }
    keep_alternative(b);
}

static void treat_gaps(builder *b, const lb_report *report) {
    size_t filled = 0;
    size_t empty = 0;
    for (size_t i = 0; i < b->count; i++) {
        const lb_power_bin *bin = &b->bin[i];
        if (bin->m_low <= (i > 0 ? bin[-1].m_high + 1 : 1))
            continue;

        if (i > 0 && is_sample(bin - 1) && is_sample(bin)) {
            fill_gap(b, i);
            filled++;
        } else {
            doubt_gap(b, i);
            empty++;
        }
    }

    if (filled)
        lb_notice(
            report,
            "warning: the table skips modes in %zu places; its rows are taken as samples of P_m, with power "
            "laws between them",
            filled);
    if (empty)
        lb_notice(report,
                  "warning: the table leaves out modes in %zu places, which are taken as silent; "
                  "Omega_h2_err allows that they are not",
                  empty);
}

int lb_emitter_of_bins(lb_emitter *emitter, const lb_power_bin *given, size_t count, double stride,
                       lb_report *report) {
    if (count == 0)
        return LB_REFUSE(report, "the spectrum has no rows");
    LB_OWNED lb_power_bin *bins = calloc(count, sizeof *bins);
    if (!bins)
        return LB_NO_MEMORY(report);

    memcpy(bins, given, count * sizeof *bins);
    qsort(bins, count, sizeof *bins, lb_ascending);
    LB_TRY(check_bins(bins, count, report));

    builder b = {emitter, bins, count};
    if (is_lattice(bins, count))
        stride = bins->m_low;
    if (stride > 1)
        doubt_lattice(&b, stride, report);
    else
        treat_gaps(&b, report);

    for (size_t i = 0; i < count; i++)
        if (isfinite(bins[i].m_high))
            add_closed_bin(&b, i);
        else
            add_open_bin(&b, i);
    if (isfinite(bins[count - 1].m_high))
        doubt_missing_tail(&b);

    if (b.failed)
        return LB_NO_MEMORY(report);
    if (!(emitter->power.total >= 1e-3 && emitter->power.total <= 1e6))
        return LB_REFUSE(report,
                         "the spectrum's total is %g; it is Gamma, in G mu^2, and must lie from 0.001 to 1e6",
                         emitter->power.total);
    return LB_OK;
}
