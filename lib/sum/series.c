#include "sum/series.h"

#include <gsl/gsl_linalg.h>

#include "base/gauss.h"
#include "base/limits.h"
#include "flux/flux.h"

enum { N = LB_PANEL_NODES };

/* The first place whose mode is at least `mode`. */
static size_t place_of(const lb_series *series, double mode) {
    size_t low = 0;
    for (size_t high = series->count; low < high;) {
        const size_t middle = (low + high) / 2;
        if (series->mode[middle] < mode)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static bool is_unbroken(const lb_series *series, double low, double high) {
    return (double)(place_of(series, high) - place_of(series, low)) == (high - low) / series->plan->lattice;
}

int lb_series_check(const lb_series *series, lb_report *report) {
    const lb_plan *plan = series->plan;
    bool fits = plan->edge.count > 0 && series->count > 0 && series->mode[0] == plan->lattice;
    for (size_t i = 0; fits && i < plan->edge.count; i++) {
        const double low = i ? plan->edge.item[i - 1] : plan->lattice, high = plan->edge.item[i];
        const size_t last = place_of(series, high);
        const bool sampled = last - place_of(series, low) == N - 1, final = i + 1 == plan->edge.count;
        fits = low < high && last < series->count && series->mode[last] == high &&
               (plan->exponent == 0 ? is_unbroken(series, low, high) && last >= 16 && last + 2 < series->count
                                    : sampled || (!final && is_unbroken(series, low, high)));
    }
    return fits ? LB_OK : LB_REFUSE(report, "the modes are not those that the sum over all modes needs");
}

static double norm3(const double a[3]) {
    return sqrt(a[0] * a[0] + a[1] * a[1] + a[2] * a[2]);
}

typedef struct {
    double exponent, middle, half_width;
    lb_rates coefficient[N]; /* of the Chebyshev polynomials */
    lb_rates doubt;          /* only the errors are used */
} panel;

static void chebyshev(double t, double value[N]) {
    for (int p = 0; p < N; p++)
        value[p] = p == 0 ? 1 : p == 1 ? t : 2 * t * value[p - 1] - value[p - 2];
}

static double size_of(const lb_rates *r, int quantity, double *error) {
    *error = quantity == 0 ? r->power_err : quantity == 1 ? r->pdot_err : r->ldot_err;
    return quantity == 0 ? r->power : norm3(quantity == 1 ? r->pdot : r->ldot);
}

/* What the polynomial leaves out, from the last coefficient or what those before it lead one to expect.
 * If the spectrum oscillates with m, the samples alias that into noise and the coefficients stop falling.
 * The sum's error is then as large as they are on average, and a few of them may be small by luck. */
static double top_size(const panel *p, int quantity) {
    double c[N], error;
    for (int degree = 0; degree < N; degree++)
        c[degree] = size_of(&p->coefficient[degree], quantity, &error);
    const double decay = lb_min(1, sqrt(hypot(c[N - 3], c[N - 2]) / (hypot(c[N - 5], c[N - 4]) + 1e-300)));
    return (3 + 5 * decay) *
           lb_max(c[N - 1], decay * lb_max(c[N - 2], decay * lb_max(c[N - 3], decay * c[N - 4])));
}

static panel fit_panel(const lb_series *series, size_t first) {
    const double q = series->plan->exponent, *mode = series->mode + first, lattice = series->plan->lattice;
    const double near = pow(mode[0] / lattice, -q), far = pow(mode[N - 1] / lattice, -q);
    panel p = {.exponent = q, .middle = (near + far) / 2, .half_width = (near - far) / 2};
    double basis[N][N], inverse[N][N];
    size_t order[N];
    for (int i = 0; i < N; i++)
        chebyshev((pow(mode[i] / lattice, -q) - p.middle) / p.half_width, basis[i]);
    gsl_matrix_view matrix = gsl_matrix_view_array(basis[0], N, N),
                    result = gsl_matrix_view_array(inverse[0], N, N);
    gsl_permutation permutation = {N, order};
    int sign;
    gsl_linalg_LU_decomp(&matrix.matrix, &permutation, &sign);
    gsl_linalg_LU_invert(&matrix.matrix, &permutation, &result.matrix);
    for (size_t i = 0; i < N; i++) {
        const double stretch = pow(mode[i] / lattice, 1 + q);
        for (int degree = 0; degree < N; degree++)
            lb_rates_add(&p.coefficient[degree], inverse[degree][i] * stretch, &series->rates[first + i]);
    }
    /* The samples' own errors, by way of the mean, and then what the polynomial leaves out. */
    lb_rates_add(&p.doubt, 1.5, &p.coefficient[0]);
    const double power = top_size(&p, 0), pdot = top_size(&p, 1), ldot = top_size(&p, 2);
    p.doubt.power_err += lb_max(power, pdot);
    p.doubt.pdot_err += lb_max(power / 2, pdot);
    p.doubt.ldot_err += lb_max(power / 20, ldot);
    return p;
}

/* Adds weight m^(1+q) P_m at x. */
static void add_at(const panel *p, double x, double weight, lb_rates *sum) {
    const lb_rates before = *sum;
    double value[N];
    chebyshev((x - p->middle) / p->half_width, value);
    for (int degree = 0; degree < N; degree++)
        lb_rates_add(sum, weight * value[degree], &p->coefficient[degree]);
    const double growth = fabs(weight) * lb_max(1, fabs(value[N - 1]));
    sum->power_err = before.power_err + growth * p->doubt.power_err;
    sum->pdot_err = before.pdot_err + growth * p->doubt.pdot_err;
    sum->ldot_err = before.ldot_err + growth * p->doubt.ldot_err;
}

static void add_mode(const panel *p, double n, double weight, lb_rates *sum) {
    const double x = pow(n, -p->exponent);
    add_at(p, x, weight * x / n, sum);
}

/* What lies beyond the last sample rests on the power law, so it is checked against the cusps' limit. */
static void doubt_the_limit(const panel *p, const lb_plan *plan, double span, lb_rates *sum) {
    lb_rates limit = {0};
    add_at(p, 0, 1, &limit);
    if (plan->limit < 0 || span <= 0)
        return;
    const double miss = span / p->exponent *
                        (isfinite(plan->limit) ? 3 * fabs(limit.power - plan->limit) : fabs(limit.power));
    sum->power_err += miss;
    sum->pdot_err += miss;
    sum->ldot_err += miss * lb_max(0.25, norm3(limit.ldot) / (fabs(limit.power) + 1e-300));
}

lb_rates lb_panel_sum(const lb_series *series, size_t first, double from, double to) {
    enum { ONE_BY_ONE = 400, GAUSS = 8 };
    const panel p = fit_panel(series, first);
    const double low = floor(from / series->plan->lattice) + 1, high = floor(to / series->plan->lattice);
    lb_rates sum = {0};
    const double start = low < ONE_BY_ONE ? lb_min(ONE_BY_ONE, high + 1) : low;
    for (int i = 0; low + i < start; i++)
        add_mode(&p, low + i, 1, &sum);
    if (start > high)
        return sum;
    /* Euler and Maclaurin: the integral between the half-integers, and the slopes at its ends. */
    const double near = pow(start - 0.5, -p.exponent);
    const double span =
        isfinite(high) ? -near * expm1(-p.exponent * log1p((high - start + 1) / (start - 0.5))) : near;
    double node[GAUSS], weight[GAUSS];
    lb_gauss_rule(GAUSS, node, weight);
    for (int i = 0; i < GAUSS; i++)
        add_at(&p, near - span * node[i], weight[i] * span / p.exponent, &sum);
    for (int sign = -1; sign < 2; sign += 2) {
        add_mode(&p, start - (sign < 0), sign / 24., &sum);
        if (isfinite(high))
            add_mode(&p, high + (sign < 0), sign / 24., &sum);
    }
    const double last = pow(series->mode[series->count - 1] / series->plan->lattice + 0.5, -p.exponent);
    if (first + N == series->count && to > series->mode[series->count - 1])
        doubt_the_limit(&p, series->plan, lb_min(near, last) - (near - span), &sum);
    return sum;
}

static lb_rates listed_sum(const lb_series *series, double from, double to) {
    lb_rates sum = {0};
    for (size_t i = place_of(series, from); i < series->count && series->mode[i] <= to; i++)
        lb_rates_add(&sum, 1, &series->rates[i]);
    return sum;
}

/* A kinked loop's power in from <= m <= to, by power laws from sample to sample. */
static double sampled_power(const lb_series *series, size_t first, double from, double to) {
    double sum = 0;
    const double least = 1e-12 * series->whole.power;
    for (size_t i = first; i + 1 < series->count; i++) {
        const double *mode = &series->mode[i], lattice = series->plan->lattice;
        const double here = lb_max(series->rates[i].power, least / mode[0]),
                     next = lb_max(series->rates[i + 1].power, least / mode[1]);
        const bool last = i + 2 == series->count;
        const double slope = lb_max(log(here / next) / log(mode[1] / mode[0]) - 1, last ? 0.5 : -3) + 1e-9;
        const double low = lb_max(ceil(from / lattice) * lattice - lattice, mode[0]) + lattice / 2;
        const double high = lb_min(floor(to / lattice) * lattice, last ? INFINITY : mode[1]) + lattice / 2;
        if (low < high)
            sum +=
                here * mode[0] / lattice * (pow(low / mode[0], -slope) - pow(high / mode[0], -slope)) / slope;
    }
    return sum;
}

static lb_rates kinked_sum(const lb_series *series, double from, double to) {
    const double edge = series->plan->edge.item[0];
    if (from <= series->mode[0] && !isfinite(to))
        return series->whole;
    lb_rates sum = listed_sum(series, from, lb_min(to, edge)), rest = series->whole;
    const lb_rates low = listed_sum(series, 0, edge);
    lb_rates_add(&rest, -1, &low);
    const size_t first = place_of(series, edge);
    const double modelled = sampled_power(series, first, 0, INFINITY),
                 share = sampled_power(series, first, from, to) / modelled;
    lb_rates_add(&sum, share, &rest);
    /* The samples' errors, their miss of the total, and how much P_m jumps from mode to mode. */
    double sampling = 0, jitter = 0;
    for (size_t i = first; i < series->count; i++)
        sampling = lb_max(sampling, series->rates[i].power_err / (series->rates[i].power + 1e-300));
    for (const lb_rates *r = series->rates + first - 12; r < series->rates + first; r++)
        jitter = lb_max(jitter, fabs(r[-1].power - 2 * r[0].power + r[1].power) /
                                    (r[-1].power + r[0].power + r[1].power + 1e-300));
    const double part = lb_min(share, 1 - share) * fabs(rest.power);
    const double relative = 0.1 + sampling + 2 * jitter + 2 * fabs(modelled / rest.power - 1);
    sum.power_err += part * relative;
    sum.pdot_err += part * (1 + relative); /* the vectors are only shared out like the power */
    sum.ldot_err += part * (1 + relative) * lb_max(0.25, 2 * norm3(rest.ldot) / (fabs(rest.power) + 1e-300));
    return sum;
}

lb_rates lb_series_sum(const lb_series *series, double from, double to) {
    const lb_plan *plan = series->plan;
    if (!plan)
        return listed_sum(series, from, to);
    if (plan->exponent == 0)
        return kinked_sum(series, from, to);
    lb_rates sum = listed_sum(series, from, lb_min(to, plan->lattice));
    for (size_t i = 0; i < plan->edge.count; i++) {
        const double low = i ? plan->edge.item[i - 1] : plan->lattice, high = plan->edge.item[i];
        const double after = lb_max(low, ceil(from) - 1),
                     until = i + 1 == plan->edge.count ? to : lb_min(high, to);
        if (after >= until)
            continue;
        const lb_rates part = is_unbroken(series, low, high)
                                  ? listed_sum(series, after + 1, until)
                                  : lb_panel_sum(series, place_of(series, low), after, until);
        lb_rates_add(&sum, 1, &part);
    }
    return sum;
}

/* The first mode at which the running sum, plus `lean` times its error, reaches the goal. */
static double first_to_reach(const lb_series *series, int quantity, double goal, double lean) {
    const lb_plan *plan = series->plan;
    lb_rates sum = {0};
    double error, low = 0;
    for (size_t i = 0; i < series->count && (!plan || series->mode[i] == low + plan->lattice); i++) {
        lb_rates_add(&sum, 1, &series->rates[i]);
        low = series->mode[i];
        const double size = size_of(&sum, quantity, &error);
        if (size + lean * error >= goal)
            return low;
    }
    double high = plan ? INFINITY : low;
    while (high - low > lb_max(1, 1e-15 * low) && low < 1e100) {
        const double middle = isfinite(high) ? floor((low + high) / 2) : 2 * low;
        sum = lb_series_sum(series, 0, middle);
        const double size = size_of(&sum, quantity, &error);
        *(size + lean * error >= goal ? &high : &low) = middle;
    }
    return high;
}

bool lb_series_fraction(const lb_series *series, int quantity, double fraction, double mode[3]) {
    const lb_rates total = lb_series_sum(series, 0, INFINITY);
    double error;
    const double size = size_of(&total, quantity, &error);
    const double lean[3] = {0, 1, -1};
    for (int i = 0; i < 3; i++)
        mode[i] =
            size > error ? first_to_reach(series, quantity, fraction * (size - lean[i] * error), lean[i]) : 0;
    return size > error;
}
