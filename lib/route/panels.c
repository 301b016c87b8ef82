#include "route/panels.h"

#include <gsl/gsl_linalg.h>

#include "base/gauss.h"
#include "base/solve.h"

/* What a polynomial leaves out is taken as QUICK times its last coefficient if the coefficients fall quickly,
 * and as QUICK + SLOW times if they do not fall. They are the least that hold 99 times in 100 in `make
 * coverage`. */
static const double QUICK_REMAINDER = 3;
static const double SLOW_REMAINDER = 5;

enum { NODES = LB_PANEL_NODES };

/* Interpolation magnifies the samples' own errors by about this much at nine Chebyshev points. */
static const double LEBESGUE_FACTOR = 1.5;
/* A vector's coefficients can be small by a symmetry that its aliases lack. So pdot's remainder is at least
 * this share of the power's, and Ldot's, with a lever arm of a tenth, the second. */
static const double LEAST_PDOT_SHARE = 0.5;
static const double LEAST_LDOT_SHARE = 0.05;
/* Beyond the last sample, the polynomial's miss of the cusps' limit counts this many times. */
static const double LIMIT_MISS_FACTOR = 3;
/* Modes below this are added one by one. From here Euler and Maclaurin's next term is 1e-12 of the sum. */
enum { ONE_BY_ONE = 400 };

/* In a header, a limit of this size stands for infinity. */
static const double NO_LIMIT = 1e300;

void lb_fit_free(lb_fit *fit) {
    free(fit->edge.item);
    *fit = (lb_fit){0};
}

bool lb_fit_copy(lb_fit *copy, const lb_fit *fit) {
    *copy = *fit;
    copy->edge = (lb_doubles){0};
    for (size_t i = 0; i < fit->edge.count; i++)
        if (!LB_PUSH(&copy->edge, fit->edge.item[i]))
            return false;
    return true;
}

static double panel_start(const lb_fit *fit, size_t panel) {
    return panel ? fit->edge.item[panel - 1] : fit->lattice;
}

static bool has_every_mode(const lb_fit *fit, const lb_listed *listed, size_t panel) {
    const double low = panel_start(fit, panel);
    const double high = fit->edge.item[panel];
    return (double)(lb_listed_place(listed, high) - lb_listed_place(listed, low)) ==
           (high - low) / fit->lattice;
}

static bool panel_matches(const lb_fit *fit, const lb_listed *listed, size_t panel) {
    const double low = panel_start(fit, panel);
    const double high = fit->edge.item[panel];
    const size_t last = lb_listed_place(listed, high);
    if (!(low < high) || last == listed->count || listed->mode[last] != high)
        return false;

    if (fit->exponent == 0)
        return has_every_mode(fit, listed, panel) && last + 2 < listed->count;
    if (last - lb_listed_place(listed, low) == NODES - 1)
        return true;
    return panel + 1 < fit->edge.count && has_every_mode(fit, listed, panel);
}

static int check_fit(const lb_fit *fit, const lb_job *job, lb_report *report) {
    const lb_listed listed = {job->modes.item, NULL, job->modes.count};
    bool good = job->request.sky == LB_SKY_QUADRATURE && !lb_job_is_band(job) && fit->edge.count > 0;
    good = good &&
           (lb_loop_is_smooth(&job->loop) ? fit->exponent >= 0.1 && fit->exponent <= 1 : fit->exponent == 0);
    for (size_t i = 0; i < listed.count; i++)
        good = good && fmod(listed.mode[i], fit->lattice) == 0 &&
               (i == 0 || listed.mode[i] > listed.mode[i - 1]);
    if (!good)
        return LB_REFUSE(report, "the plan for the sum over all modes does not fit its loop");

    bool matches = listed.count > 0 && listed.mode[0] == fit->lattice;
    for (size_t panel = 0; matches && panel < fit->edge.count; panel++)
        matches = panel_matches(fit, &listed, panel);
    return matches ? LB_OK : LB_REFUSE(report, "the modes are not those that the sum over all modes needs");
}

void lb_fit_describe(const lb_fit *fit, lb_buffer *text) {
    lb_print_modes(text, "all-panels", &fit->edge);
    lb_print_number(text, "all-exponent", fit->exponent);
    lb_print_number(text, "all-limit", lb_min(fit->limit, NO_LIMIT));
    lb_print_number(text, "all-scale", fit->scale);
}

int lb_fit_read(lb_fit *fit, lb_job *job, const lb_entries *entries, lb_report *report) {
    if (!lb_job_has_loop(job))
        return LB_REFUSE(report, "the header has no loop");
    LB_TRY(lb_entry_modes(entries, "all-panels", &fit->edge, report));
    LB_TRY(lb_entry_numbers(entries, "all-exponent", &fit->exponent, 1, report));
    LB_TRY(lb_entry_numbers(entries, "all-limit", &fit->limit, 1, report));
    LB_TRY(lb_entry_numbers(entries, "all-scale", &fit->scale, 1, report));

    fit->lattice = lb_loop_lattice(&job->loop);
    if (fit->limit >= NO_LIMIT)
        fit->limit = INFINITY;

    job->request.all_modes = true;
    job->planned.power_scale = fit->scale;
    job->planned.rows.sky_errors = true;
    return check_fit(fit, job, report);
}

typedef struct {
    double exponent, middle, half_width;
    lb_rates coefficient[NODES]; /* of the Chebyshev polynomials */
    lb_rates error;              /* only the errors are used */
} polynomial;

static void chebyshev(double t, double value[NODES]) {
    value[0] = 1;
    value[1] = t;
    for (int degree = 2; degree < NODES; degree++)
        value[degree] = 2 * t * value[degree - 1] - value[degree - 2];
}

/* What the polynomial leaves out, from the last coefficient or what those before it lead one to expect.
 * If the spectrum oscillates with m, the samples alias that into noise and the coefficients stop falling.
 * The sum's error is then as large as they are on average, and a few of them may be small by luck. */
static double remainder_of(const polynomial *p, lb_quantity quantity) {
    double size[NODES];
    for (int degree = 0; degree < NODES; degree++)
        size[degree] = lb_rates_size(&p->coefficient[degree], quantity);

    const double late = hypot(size[NODES - 3], size[NODES - 2]);
    const double early = hypot(size[NODES - 5], size[NODES - 4]);
    const double decay = lb_min(1, sqrt(late / (early + DBL_MIN)));

    double expected = 0;
    for (int degree = NODES - 4; degree < NODES; degree++)
        expected = lb_max(size[degree], decay * expected);
    return (QUICK_REMAINDER + SLOW_REMAINDER * decay) * expected;
}

static void invert(double matrix[NODES][NODES], double inverse[NODES][NODES]) {
    gsl_matrix_view from = gsl_matrix_view_array(matrix[0], NODES, NODES);
    gsl_matrix_view to = gsl_matrix_view_array(inverse[0], NODES, NODES);
    size_t order[NODES];
    gsl_permutation permutation = {NODES, order};
    int sign;

    gsl_linalg_LU_decomp(&from.matrix, &permutation, &sign);
    gsl_linalg_LU_invert(&from.matrix, &permutation, &to.matrix);
}

static polynomial interpolate(const lb_fit *fit, const lb_listed *listed, size_t first) {
    const double q = fit->exponent;
    double x[NODES];
    for (size_t i = 0; i < NODES; i++)
        x[i] = pow(listed->mode[first + i] / fit->lattice, -q);

    polynomial p = {
        .exponent = q, .middle = (x[0] + x[NODES - 1]) / 2, .half_width = (x[0] - x[NODES - 1]) / 2};
    double basis[NODES][NODES];
    double inverse[NODES][NODES];
    for (size_t i = 0; i < NODES; i++)
        chebyshev((x[i] - p.middle) / p.half_width, basis[i]);
    invert(basis, inverse);

    for (size_t i = 0; i < NODES; i++) {
        const double stretch = pow(listed->mode[first + i] / fit->lattice, 1 + q);
        for (int degree = 0; degree < NODES; degree++)
            lb_rates_add(&p.coefficient[degree], inverse[degree][i] * stretch, &listed->rates[first + i]);
    }

    const double power = remainder_of(&p, LB_QUANTITY_POWER);
    const double pdot = remainder_of(&p, LB_QUANTITY_PDOT);
    lb_rates_add(&p.error, LEBESGUE_FACTOR, &p.coefficient[0]);
    p.error.power_err += lb_max(power, pdot);
    p.error.pdot_err += lb_max(LEAST_PDOT_SHARE * power, pdot);
    p.error.ldot_err += lb_max(LEAST_LDOT_SHARE * power, remainder_of(&p, LB_QUANTITY_LDOT));
    return p;
}

/* Adds weight m^(1+q) P_m at x. */
static void add_at(const polynomial *p, double x, double weight, lb_rates *sum) {
    double value[NODES];
    chebyshev((x - p->middle) / p->half_width, value);

    lb_rates term = {0};
    for (int degree = 0; degree < NODES; degree++)
        lb_rates_add(&term, value[degree], &p->coefficient[degree]);

    /* Outside the panel the remainder grows as the top polynomial does. */
    const double growth = lb_max(1, fabs(value[NODES - 1]));
    lb_rates_clear_errors(&term);
    for (lb_quantity quantity = 0; quantity < LB_QUANTITIES; quantity++)
        lb_rates_add_error(&term, quantity, growth * lb_rates_error(&p->error, quantity));
    lb_rates_add(sum, weight, &term);
}

static void add_mode(const polynomial *p, double n, double weight, lb_rates *sum) {
    const double x = pow(n, -p->exponent);
    add_at(p, x, weight * x / n, sum);
}

/* What lies beyond the last sample rests on the power law, so it is checked against the cusps' limit. */
static void add_error_of_limit(const polynomial *p, const lb_fit *fit, double span, lb_rates *sum) {
    if (fit->limit < 0 || span <= 0)
        return;

    lb_rates limit = {0};
    add_at(p, 0, 1, &limit);
    double miss = fabs(limit.power);
    if (isfinite(fit->limit))
        miss = LIMIT_MISS_FACTOR * fabs(limit.power - fit->limit);
    miss *= span / p->exponent;

    /* No point of a loop about the origin is farther from it than 1/4. */
    const double lever = lb_rates_size(&limit, LB_QUANTITY_LDOT) / (fabs(limit.power) + DBL_MIN);
    sum->power_err += miss;
    sum->pdot_err += miss;
    sum->ldot_err += miss * lb_max(0.25, lever);
}

lb_rates lb_panel_sum(const lb_fit *fit, const lb_listed *listed, size_t first, double from, double to) {
    const polynomial p = interpolate(fit, listed, first);
    const double high = floor(to / fit->lattice);
    lb_rates sum = {0};

    double start = floor(from / fit->lattice) + 1;
    for (; start < ONE_BY_ONE && start <= high; start++)
        add_mode(&p, start, 1, &sum);
    if (start > high)
        return sum;

    /* Euler and Maclaurin: the integral between the half-integers, which Gauss's rule does exactly in x. */
    enum { GAUSS_NODES = 8 };
    double node[GAUSS_NODES];
    double weight[GAUSS_NODES];
    lb_gauss_rule(GAUSS_NODES, node, weight);

    const double near = pow(start - 0.5, -p.exponent);
    const double span = -near * expm1(-p.exponent * log1p((high - start + 1) / (start - 0.5)));
    for (int i = 0; i < GAUSS_NODES; i++)
        add_at(&p, near - span * node[i], weight[i] * span / p.exponent, &sum);

    /* The next term of their formula is a 24th of the slopes at the ends. */
    add_mode(&p, start - 1, -1. / 24, &sum);
    add_mode(&p, start, 1. / 24, &sum);
    if (isfinite(high)) {
        add_mode(&p, high + 1, -1. / 24, &sum);
        add_mode(&p, high, 1. / 24, &sum);
    }

    const double last_mode = listed->mode[listed->count - 1];
    if (first + NODES == listed->count && to > last_mode) {
        const double last = pow(last_mode / fit->lattice + 0.5, -p.exponent);
        add_error_of_limit(&p, fit, lb_min(near, last) - (near - span), &sum);
    }
    return sum;
}

lb_rates lb_fit_sum(const lb_fit *fit, const lb_listed *listed, double from, double to) {
    lb_rates sum = lb_listed_sum(listed, from, lb_min(to, fit->lattice));

    for (size_t panel = 0; panel < fit->edge.count; panel++) {
        const double low = panel_start(fit, panel);
        const double after = lb_max(low, ceil(from) - 1);
        const double until = panel + 1 == fit->edge.count ? to : lb_min(fit->edge.item[panel], to);
        if (after >= until)
            continue;

        lb_rates part;
        if (has_every_mode(fit, listed, panel))
            part = lb_listed_sum(listed, after + 1, until);
        else
            part = lb_panel_sum(fit, listed, lb_listed_place(listed, low), after, until);
        lb_rates_add(&sum, 1, &part);
    }
    return sum;
}
