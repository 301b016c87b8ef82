#include "cosmos/emitter.h"

#include <gsl/gsl_sf_zeta.h>
#include <string.h>

#include "base/solve.h"
#include "base/vec.h"

/* Modes up to here are taken one by one. From here an integral between half-integers is good to 1e-5. */
static const double LAST_SINGLE_MODE = 128;
/* A bin's own slope, as q in P_m ~ m^-(1 + q), is kept within these. Its uncertainty is half the difference
 * of the slopes to its two neighbours, and this much more. */
static const double LEAST_SLOPE = -4;
static const double GREATEST_SLOPE = 8;
static const double SLOPE_UNCERTAINTY = 0.1;
/* The laws of a spectrum's tail: cusps where the tangent curves touch, cusps, kinks, and pairs of kinks. A
 * measured slope within this share of one is taken for it, and is in any case uncertain by the second. */
static const double CUSP_LAW = 1. / 3;
static const double LAWS[] = {1. / 6, CUSP_LAW, 2. / 3, 1};
static const double NEAR_A_LAW = 0.15;
static const double TAIL_UNCERTAINTY = 0.1;

/* P_m ~ m^-(1 + slope), times ln m if it is logarithmic, from low to high. */
typedef struct {
    double low, high, slope;
    bool logarithmic;
} law;

/* Shares a mode among the four nodes about it, as Lagrange's cubic through them would weigh it. */
static void deposit(lb_mode_weights *weights, double log_mode, double power) {
    const double place = log_mode / LB_MODE_STEP;
    const double first = lb_max(floor(place) - 1, 0);
    if (first + 4 > LB_MODE_NODES)
        return;

    const double x = place - first;
    double *node = weights->weight + (size_t)first;
    node[0] -= power * (x - 1) * (x - 2) * (x - 3) / 6;
    node[1] += power * x * (x - 2) * (x - 3) / 2;
    node[2] -= power * x * (x - 1) * (x - 3) / 2;
    node[3] += power * x * (x - 1) * (x - 2) / 6;
}

/* m P_m, in units of its value at the law's first mode. */
static double density_of(const law *l, double log_mode) {
    const double log_low = log(l->low);
    return exp(-l->slope * (log_mode - log_low)) * (l->logarithmic ? log_mode / log_low : 1);
}

/* Returns the law's sum over its modes, and deposits it times `factor` if there are weights. */
static double walk(const law *l, double factor, lb_mode_weights *weights) {
    static const double OFFSET[2] = {0.21132486540518713, 0.78867513459481287}; /* of Gauss's two points */
    static const double GRID_END = LB_MODE_NODES * LB_MODE_STEP;
    double sum = 0;

    double mode = l->low;
    while (mode <= l->high && (mode <= LAST_SINGLE_MODE || l->low == l->high)) {
        const double power = density_of(l, log(mode)) / mode;
        if (weights)
            deposit(weights, log(mode), factor * power);
        sum += power;
        mode = lb_max(mode + 1, nextafter(mode, INFINITY));
    }
    if (mode > l->high)
        return sum;

    const double from = log(mode - 0.5);
    const double width =
        isfinite(l->high) ? log1p((l->high - mode + 1) / (mode - 0.5)) : lb_max(GRID_END - from, 0);
    const int panels = (int)ceil(width / LB_MODE_STEP);
    for (int i = 0; i < 2 * panels; i++) {
        const int panel = i / 2;
        const double log_mode = from + width * (panel + OFFSET[i % 2]) / panels;
        const double power = density_of(l, log_mode) * width / (2 * panels);
        if (weights)
            deposit(weights, log_mode, factor * power);
        sum += power;
    }
    return isfinite(l->high) ? sum : sum + density_of(l, from + width) / l->slope;
}

static void spread(const law *l, double power, lb_mode_weights *weights) {
    if (power != 0)
        walk(l, power / walk(l, 0, NULL), weights);
    weights->total += power;
}

int lb_emitter_of_power_law(lb_emitter *emitter, double exponent, double gamma, lb_report *report) {
    if (!(exponent > 1 && exponent <= 100))
        return LB_REFUSE(report, "the power law's exponent is %g; its sum needs more than 1, and at most 100",
                         exponent);
    if (!(gamma >= 1e-3 && gamma <= 1e6))
        return LB_REFUSE(report, "Gamma is %g, outside 0.001 to 1e6", gamma);

    walk(&(law){1, INFINITY, exponent - 1, false}, gamma / gsl_sf_zeta(exponent), &emitter->power);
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

static void spread_bin(lb_emitter *emitter, const lb_power_bin *bin, law l, double other_slope) {
    spread(&l, bin->power, &emitter->power);
    spread(&l, bin->power_err, &emitter->error);
    if (l.low == l.high)
        return;

    spread(&l, -bin->power, &emitter->spreading);
    l.slope = other_slope;
    spread(&l, bin->power, &emitter->spreading);
}

static void add_closed_bin(lb_emitter *emitter, const lb_power_bin *bins, size_t count, size_t i) {
    double below = i > 0 ? slope_between(&bins[i - 1], &bins[i]) : NAN;
    double above = i + 1 < count ? slope_between(&bins[i], &bins[i + 1]) : NAN;
    double uncertainty = SLOPE_UNCERTAINTY + fabs(above - below) / 2;
    if (isnan(uncertainty)) {
        uncertainty = 1;
        below = isnan(below) ? above : below;
        below = isnan(below) ? CUSP_LAW : below;
        above = below;
    }

    const double slope = lb_clamp((below + above) / 2, LEAST_SLOPE, GREATEST_SLOPE);
    spread_bin(emitter, &bins[i], (law){bins[i].m_low, bins[i].m_high, slope, false},
               slope + lb_min(uncertainty, 2));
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

/* A power law leaves 1 / (e^(q w) - 1) times the power of a stretch w wide beyond it, which gives q. */
static void add_open_bin(lb_emitter *emitter, const lb_power_bin *bins, size_t i) {
    static const double A_DECADE = 10.5;
    double measured = CUSP_LAW;
    if (i > 0 && bins[i].power > 0) {
        size_t first;
        const lb_power_bin before = last_stretch(bins, i, A_DECADE, &first);
        measured = lb_clamp(log1p(lb_max(before.power, 0) / bins[i].power) / log_width(&before), LAWS[0] / 2,
                            GREATEST_SLOPE);
    }

    law l = {bins[i].m_low, INFINITY, measured, false};
    for (size_t n = 0; n < LB_COUNT(LAWS); n++)
        if (fabs(measured / LAWS[n] - 1) < NEAR_A_LAW)
            l.slope = LAWS[n];
    l.logarithmic = l.slope == 1 && measured < 1 && l.low > LAST_SINGLE_MODE;

    /* A tail that has not yet reached a law may still bend to the cusps'. */
    const double other = l.slope != measured ? lb_min(measured, l.slope) : lb_min(measured, CUSP_LAW);
    spread_bin(emitter, &bins[i], l, (1 - TAIL_UNCERTAINTY) * other);
}

/* What would follow a table that just stops, if it went on as over its last two factors of two. */
static void add_missing_tail(lb_emitter *emitter, const lb_power_bin *bins, size_t count) {
    size_t first;
    const lb_power_bin last = last_stretch(bins, count, 2, &first);
    double slope = CUSP_LAW;
    if (first > 0) {
        const lb_power_bin before = last_stretch(bins, first, 2, &first);
        slope = slope_between(&before, &last);
    }

    /* A slope of a few units at most may yet flatten to the cusps'. A steeper one is an exponential fall. */
    static const double EXPONENTIAL = 3;
    slope = slope > EXPONENTIAL ? lb_min(slope, GREATEST_SLOPE) : CUSP_LAW;

    emitter->last_mode = last.m_high;
    const double power = lb_max(last.power, 0) / expm1(slope * log_width(&last));
    spread(&(law){last.m_high + 1, INFINITY, slope, false}, power, &emitter->missing);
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

/* Rows of single modes with a gap between them are samples of P_m. The gap gets the power law through both,
 * and a tenth of its power as error. */
static void fill_gap(lb_emitter *emitter, const lb_power_bin *a, const lb_power_bin *b) {
    static const double SHARE_IN_ERROR = 0.1;
    const double slope = log(a->power / b->power) / log(b->m_low / a->m_low) - 1;
    const law l = {a->m_low + 1, b->m_low - 1, slope, false};
    const double power = a->power * a->m_low * pow(l.low / a->m_low, -slope) * walk(&l, 0, NULL);

    spread(&l, power, &emitter->power);
    spread(&l, SHARE_IN_ERROR * power, &emitter->error);
}

static void treat_gaps(lb_emitter *emitter, const lb_power_bin *bins, size_t count, const lb_report *report) {
    if (is_lattice(bins, count) && bins->m_low > 1) {
        lb_notice(report, "the table has only the multiples of %.0f; the modes between are taken as silent",
                  bins->m_low);
        return;
    }

    size_t filled = 0;
    size_t empty = bins->m_low > 1;
    for (const lb_power_bin *bin = bins + 1; bin < bins + count; bin++) {
        if (bin->m_low <= bin[-1].m_high + 1)
            continue;

        const bool samples = bin[-1].m_low == bin[-1].m_high && bin->m_low == bin->m_high &&
                             bin[-1].power > 0 && bin->power > 0;
        if (samples)
            fill_gap(emitter, bin - 1, bin);
        filled += samples;
        empty += !samples;
    }

    if (filled)
        lb_notice(
            report,
            "warning: the table skips modes in %zu places; its rows are taken as samples of P_m, with power "
            "laws between them",
            filled);
    if (empty)
        lb_notice(report, "warning: the table leaves out modes in %zu places, which are taken as silent",
                  empty);
}

int lb_emitter_of_bins(lb_emitter *emitter, const lb_power_bin *given, size_t count, lb_report *report) {
    if (count == 0)
        return LB_REFUSE(report, "the spectrum has no rows");
    LB_OWNED lb_power_bin *bins = calloc(count, sizeof *bins);
    if (!bins)
        return LB_NO_MEMORY(report);

    memcpy(bins, given, count * sizeof *bins);
    qsort(bins, count, sizeof *bins, lb_ascending);
    LB_TRY(check_bins(bins, count, report));
    treat_gaps(emitter, bins, count, report);

    for (size_t i = 0; i < count; i++)
        if (isfinite(bins[i].m_high))
            add_closed_bin(emitter, bins, count, i);
        else
            add_open_bin(emitter, bins, i);

    if (isfinite(bins[count - 1].m_high))
        add_missing_tail(emitter, bins, count);
    if (!(emitter->power.total >= 1e-3 && emitter->power.total <= 1e6))
        return LB_REFUSE(report,
                         "the spectrum's total is %g; it is Gamma, in G mu^2, and must lie from 0.001 to 1e6",
                         emitter->power.total);
    return LB_OK;
}
