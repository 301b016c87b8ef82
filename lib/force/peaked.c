#include "force/peaked.h"

#include <gsl/gsl_pow_int.h>
#include <gsl/gsl_sf_legendre.h>

#include "base/gauss.h"
#include "base/solve.h"

/* A panel's error is never taken as less than this share of its top coefficients, since a slow decay may hide
 * under a quick one. A smaller share saves next to nothing. */
static const double MOST_TRUSTED_DECAY = 0.003;

enum { NODES = LB_PEAKED_NODES, TOP_DEGREES = LB_PEAKED_TOP_DEGREES };

/* The first panels are PANEL_LENGTH long in t if the allowed error is USUAL_ERROR, and their length goes as
 * that error to the power LENGTH_EXPONENT. Nodes stop crowding towards a logarithm at CROWDED_LENGTH. These
 * took the fewest nodes on loops of 3 to 10 harmonics; a third more or less costs up to a fifth more. */
static const double PANEL_LENGTH = 4;
static const double USUAL_ERROR = 4e-5;
static const double LENGTH_EXPONENT = 0.04;
static const double CROWDED_LENGTH = 2;

/* Most panels have a small part of the error that they are allowed. So each half of a split panel is allowed
 * SHARE_OF_A_HALF of the panel's error, and a panel's inner integrals together SHARE_OF_THE_VALUES times it.
 */
static const double SHARE_OF_A_HALF = 0.7;
static const double SHARE_OF_THE_VALUES = 2;

/* Peaks this close are one, as those of a symmetric loop are but for rounding. */
static const double SAME_PLACE = 1e-11;

/* An error that outlasts this many halvings is rounding, and is stated as it is. */
enum { MOST_HALVINGS = 10 };

lb_peaked_rule lb_peaked_rule_make(void) {
    lb_peaked_rule rule;
    lb_gauss_rule(NODES, rule.node, rule.weight);

    for (int degree = NODES - TOP_DEGREES; degree < NODES; degree++)
        for (int i = 0; i < NODES; i++)
            rule.top[NODES - 1 - degree][i] =
                rule.weight[i] * sqrt(2 * degree + 1) * gsl_sf_legendre_Pl(degree, 2 * rule.node[i] - 1);
    return rule;
}

typedef struct {
    const lb_peaked_function *f;
    lb_peak peak;
    double length;
} flank;

/* The function is smooth in a variable t. Near the peak the distance from it is width sinh t, or goes as t^4
 * if it has no width. Far away it grows as scale t. */
static double distance_at(const flank *side, double t, double *slope) {
    const double scale = side->f->scale;
    if (side->peak.width == 0) {
        const double share = t / (t + CROWDED_LENGTH);
        const double cube = share * share * share;
        *slope = scale * cube * (4 - 3 * share);
        return scale * cube * t;
    }

    const double q = lb_min(side->peak.width / scale, 1) / 2;
    const double e = exp(t);
    *slope = scale * q * (e / (1 + q * e) + 1 / (e + q));
    return scale * log1p(q * (e * e - 1) / (e + q));
}

static double beyond_the_end(const void *context, double t, double *slope) {
    const flank *side = context;
    return distance_at(side, t, slope) - fabs(side->length);
}

/* The sum of the values with these weights, but not of their errors. */
static lb_rates weighted_sum(const lb_rates value[NODES], const double weight[NODES]) {
    lb_rates sum = {0};
    for (int i = 0; i < NODES; i++)
        lb_rates_add(&sum, weight[i], &value[i]);
    lb_rates_clear_errors(&sum);
    return sum;
}

/* Gauss's rule errs at degree 32, over eight pairs of degrees beyond the last coefficient. They are taken in
 * pairs, since one may vanish by symmetry, and followed part of that way at their slower rate of decay. */
static double error_of_rule(const lb_rates coefficient[TOP_DEGREES], lb_quantity quantity,
                            int trusted_decays) {
    double size[TOP_DEGREES / 2];
    for (size_t pair = 0; pair < TOP_DEGREES / 2; pair++) {
        const lb_vec odd = lb_rates_vector(&coefficient[2 * pair], quantity);
        const lb_vec even = lb_rates_vector(&coefficient[2 * pair + 1], quantity);
        size[pair] = sqrt(lb_dot(odd, odd) + lb_dot(even, even)) + DBL_MIN;
    }

    const double decay = lb_min(1, lb_max(size[0] / size[1], size[1] / size[2]));
    return lb_max(size[0], decay * size[1]) * lb_max(gsl_pow_int(decay, trusted_decays), MOST_TRUSTED_DECAY);
}

static int add_panel(const flank *side, double from, double to, double allowed, int halvings, lb_rates *sum,
                     lb_report *report) {
    const lb_peaked_rule *rule = side->f->rule;
    lb_peaked_panel panel;
    double stretch[NODES];
    for (int i = 0; i < NODES; i++) {
        const double distance = distance_at(side, from + (to - from) * rule->node[i], &stretch[i]);
        stretch[i] *= to - from;
        panel.x[i] = side->peak.place + copysign(distance, side->length);
        panel.allowed[i] = SHARE_OF_THE_VALUES * allowed / (NODES * stretch[i] * rule->weight[i]);
    }
    LB_TRY(side->f->fill_values(side->f->context, &panel, report));

    lb_rates part = {0};
    lb_rates stretched[NODES] = {0};
    for (int i = 0; i < NODES; i++) {
        lb_rates_add(&stretched[i], stretch[i], &panel.value[i]);
        lb_rates_add(&part, rule->weight[i], &stretched[i]);
    }

    lb_rates coefficient[TOP_DEGREES];
    for (int k = 0; k < TOP_DEGREES; k++)
        coefficient[k] = weighted_sum(stretched, rule->top[k]);
    lb_rates error = {0};
    for (lb_quantity quantity = 0; quantity < LB_QUANTITIES; quantity++)
        lb_rates_add_error(&error, quantity, error_of_rule(coefficient, quantity, side->f->trusted_decays));

    if (lb_rates_worst_error(&error, 1) > allowed && halvings < MOST_HALVINGS) {
        const double middle = (from + to) / 2;
        LB_TRY(add_panel(side, from, middle, SHARE_OF_A_HALF * allowed, halvings + 1, sum, report));
        return add_panel(side, middle, to, SHARE_OF_A_HALF * allowed, halvings + 1, sum, report);
    }
    lb_rates_add(sum, 1, &part);
    lb_rates_add(sum, 1, &error);
    return LB_OK;
}

int lb_peaked_flank(const lb_peaked_function *f, lb_peak peak, double length, double allowed, lb_rates *sum,
                    lb_report *report) {
    /* distance_at(t) >= scale (t - most_lag), which gives the search for the flank's end an upper bound. */
    const double most_lag = peak.width == 0 ? 3 * CROWDED_LENGTH : log(3 + 2 * f->scale / peak.width);
    const double most_t = fabs(length) / f->scale + most_lag;
    const flank side = {f, peak, length};
    const double end = lb_solve_increasing(beyond_the_end, &side, 0, most_t, most_t);

    const double panel_length = PANEL_LENGTH * pow(lb_min(allowed, 1) / USUAL_ERROR, LENGTH_EXPONENT);
    const int panels = (int)ceil(end / panel_length);
    for (int i = 0; i < panels; i++)
        LB_TRY(add_panel(&side, end * i / panels, end * (i + 1) / panels, allowed / panels, 0, sum, report));
    return LB_OK;
}

int lb_peaked_period(const lb_peaked_function *f, lb_peak *peaks, size_t count, double period, double allowed,
                     lb_rates *sum, lb_report *report) {
    if (count == 0)
        peaks[count++] = (lb_peak){0, f->scale};
    for (size_t i = 0; i < count; i++)
        peaks[i].place -= period * floor((peaks[i].place + SAME_PLACE) / period);
    qsort(peaks, count, sizeof *peaks, lb_ascending);

    size_t kept = 1;
    for (size_t i = 1; i < count; i++)
        if (peaks[i].place - peaks[kept - 1].place > SAME_PLACE)
            peaks[kept++] = peaks[i];
        else if (peaks[i].width < peaks[kept - 1].width)
            peaks[kept - 1] = peaks[i];

    const double for_a_flank = allowed / (2 * (double)kept);
    for (size_t i = 0; i < kept; i++) {
        const lb_peak next = peaks[(i + 1) % kept];
        const double gap = next.place - peaks[i].place + (i + 1 == kept ? period : 0);
        LB_TRY(lb_peaked_flank(f, peaks[i], gap / 2, for_a_flank, sum, report));
        LB_TRY(lb_peaked_flank(f, next, -gap / 2, for_a_flank, sum, report));
    }
    return LB_OK;
}
