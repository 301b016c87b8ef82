#include "cosmos/spread.h"

#include "base/report.h"
#include "base/vec.h"

/* The errors here are the least that cover the truth 99 times in 100 in `make coverage`, with a margin, and
 * on loops from a network simulation. */

/* A bin's slope is kept between LEAST_SLOPE and LB_STEEPEST_SLOPE. Its error is the difference of the slopes
 * to its two neighbours, and SLOPE_ERROR more; or LONE_SLOPE_ERROR if it lacks one of them. Below
 * LB_ROUGH_MODES, P_m jumps from mode to mode, which tilts a bin by ROUGH_TILT over its width. */
static const double LEAST_SLOPE = -4;
static const double SLOPE_ERROR = 0.3;
static const double LONE_SLOPE_ERROR = 2;
static const double ROUGH_TILT = 1.5;

/* The slopes of a spectrum's tail: of cusps where the tangent curves touch, of cusps, of kinks, and of pairs
 * of kinks. A measured slope within NEAR_A_LAW of one is taken for it. */
static const double LAWS[] = {1. / 6, LB_CUSP_SLOPE, 2. / 3, 1};
static const double NEAR_A_LAW = 0.15;

/* The error in ln P between two samples is SAMPLE_ERROR for each e-fold that parts them, and ROUGHNESS_FACTOR
 * times the distance of nearby samples from the line through their neighbours. */
static const double SAMPLE_ERROR = 0.25;
static const double ROUGHNESS_FACTOR = 1.5;

double lb_bin_log_width(const lb_power_bin *bin) {
    return log1p((bin->m_high - bin->m_low + 1) / (bin->m_low - 0.5));
}

double lb_bin_log_middle(const lb_power_bin *bin) {
    return log(bin->m_low - 0.5) + lb_bin_log_width(bin) / 2;
}

/* NaN unless both bins are closed and have power. */
static double slope_between(const lb_power_bin *a, const lb_power_bin *b) {
    if (!(a->power > 0 && b->power > 0 && isfinite(b->m_high)))
        return NAN;
    return log(a->power / lb_bin_log_width(a) / (b->power / lb_bin_log_width(b))) /
           (lb_bin_log_middle(b) - lb_bin_log_middle(a));
}

lb_power_bin lb_last_stretch(const lb_power_bin *bins, size_t end, double factor, size_t *first) {
    lb_power_bin stretch = bins[end - 1];
    for (*first = end - 1; *first > 0 && factor * bins[*first - 1].m_low >= stretch.m_high; --*first) {
        stretch.m_low = bins[*first - 1].m_low;
        stretch.power += bins[*first - 1].power;
    }
    return stretch;
}

static lb_bin_spread spread_of_closed_bin(lb_power_bins table, size_t i) {
    const lb_power_bin *bin = &table.bin[i];
    double below = i > 0 ? slope_between(bin - 1, bin) : NAN;
    double above = i + 1 < table.count ? slope_between(bin, bin + 1) : NAN;

    double error = SLOPE_ERROR + fabs(above - below);
    if (isnan(error)) {
        error = LONE_SLOPE_ERROR;
        below = isnan(below) ? above : below;
        below = isnan(below) ? LB_CUSP_SLOPE : below;
        above = below;
    }
    if (bin->m_low < LB_ROUGH_MODES)
        error += ROUGH_TILT / lb_bin_log_width(bin);

    const double slope = lb_clamp((below + above) / 2, LEAST_SLOPE, LB_STEEPEST_SLOPE);
    return (lb_bin_spread){{bin->m_low, bin->m_high, slope, false}, slope, lb_min(error, LB_STEEPEST_SLOPE)};
}

/* A power law leaves 1 / (e^(q w) - 1) times the power of a stretch w wide beyond it, which gives q. */
static lb_bin_spread spread_of_open_bin(lb_power_bins table, size_t i) {
    static const double A_DECADE = 10.5;
    const lb_power_bin *bin = &table.bin[i];

    double measured = LB_CUSP_SLOPE;
    if (i > 0 && bin->power > 0) {
        size_t first;
        const lb_power_bin before = lb_last_stretch(table.bin, i, A_DECADE, &first);
        measured = lb_clamp(log1p(lb_max(before.power, 0) / bin->power) / lb_bin_log_width(&before),
                            LAWS[0] / 2, LB_STEEPEST_SLOPE);
    }

    lb_power_law law = {bin->m_low, INFINITY, measured, false};
    for (size_t n = 0; n < LB_COUNT(LAWS); n++)
        if (fabs(measured / LAWS[n] - 1) < NEAR_A_LAW)
            law.slope = LAWS[n];
    law.logarithmic = law.slope == 1 && measured < 1 && law.low > LB_LAST_SINGLE_MODE;
    return (lb_bin_spread){law, measured, 0};
}

lb_bin_spread lb_spread_of_bin(lb_power_bins table, size_t i) {
    return isfinite(table.bin[i].m_high) ? spread_of_closed_bin(table, i) : spread_of_open_bin(table, i);
}

static bool is_sample(const lb_power_bin *bin) {
    return bin->m_low == bin->m_high && bin->power > 0;
}

/* The farthest, in ln P_m, that the samples near the i-th lie from the lines through their neighbours. */
static double roughness_near(lb_power_bins table, size_t i) {
    enum { NEAR = 4 };
    double worst = -1;
    for (size_t j = i > NEAR ? i - NEAR : 1; j < i + NEAR && j + 1 < table.count; j++) {
        const lb_power_bin *at = &table.bin[j];
        if (!is_sample(at - 1) || !is_sample(at) || !is_sample(at + 1))
            continue;
        const double share = log(at->m_low / at[-1].m_low) / log(at[1].m_low / at[-1].m_low);
        worst = lb_max(worst, fabs(log(at->power / at[-1].power) - share * log(at[1].power / at[-1].power)));
    }
    return worst < 0 ? 1 : worst;
}

lb_gap lb_gap_before(lb_power_bins table, size_t i) {
    const lb_power_bin *bin = &table.bin[i];
    if (bin->m_low <= (i > 0 ? bin[-1].m_high + 1 : 1))
        return LB_NO_GAP;
    return i > 0 && is_sample(bin - 1) && is_sample(bin) ? LB_GAP_BETWEEN_SAMPLES : LB_SILENT_GAP;
}

double lb_power_between_samples(lb_power_bins table, size_t i, lb_power_law *law, double *relative_error) {
    const lb_power_bin *below = &table.bin[i - 1];
    const lb_power_bin *above = &table.bin[i];
    const double span = log(above->m_low / below->m_low);
    const double slope = log(below->power / above->power) / span - 1;
    *law = (lb_power_law){below->m_low + 1, above->m_low - 1, slope, false};

    const double log_error = SAMPLE_ERROR * lb_max(span, 1) + ROUGHNESS_FACTOR * roughness_near(table, i);
    const double own_error = lb_max(below->power_err / below->power, above->power_err / above->power);
    *relative_error = expm1(lb_min(log_error, 3)) + own_error;
    return below->power * below->m_low * pow(law->low / below->m_low, -slope) * lb_law_sum(law, 0, NULL);
}
