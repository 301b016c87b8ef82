#include "route/fit_modes.h"

#include <string.h>

#include "base/limits.h"
#include "base/threads.h"
#include "flux/flux.h"

/* Shares of the tolerance for each mode's sum, and for the polynomials' remainders together. The rest is for
 * the magnification of the former by interpolation. Smaller shares add rings and panels. */
static const double FIT_MODE_SHARE = 0.4;
static const double FIT_REMAINDER_SHARE = 0.4;

enum { NODES = LB_PANEL_NODES, MOST_PANEL_MODES = 2 * NODES + 1 };

/* The first panels, in units of the lattice; the last runs on to LB_MAX_MODE. Below 32 the spectrum is too
 * rough in x for a polynomial, and a panel of up to 2 NODES steps holds every mode. */
enum { FIRST_FITTED_MODE = 32 };
static const double FIRST_EDGES[] = {1, 16, FIRST_FITTED_MODE, 128};
/* At this tolerance or below nearly every loop needs these splits too, and a panel that is split is wasted.
 */
static const double FINE_TOLERANCE = 2e-6;
static const double FINE_EDGES[] = {1, 16, FIRST_FITTED_MODE, 64, 128, 8192};
/* One mode may take this share of the time. A fit has some fifty modes, and most are far cheaper than its
 * worst. */
static const double MODE_TIME_SHARE = 0.5;
/* Pseudocusps fade over a fixed factor in m, so a wide panel loses this much of its low end first. */
static const double WIDEST_SPLIT = 64;
/* The last panel is continued to infinity, which needs it to span this factor at least. */
static const double NARROWEST_LAST_PANEL = 8;

void lb_schedule_free(lb_schedule *schedule) {
    for (size_t i = 0; i < schedule->rules.count; i++)
        lb_rule_free(&schedule->rules.item[i]);
    free(schedule->rules.item);
    free(schedule->modes.item);
    free(schedule->fit.edge.item);
    *schedule = (lb_schedule){0};
}

/* The modes that have been asked for; those before `ruled` have their rule. */
typedef struct {
    const lb_fit_request *request;
    lb_fit *fit;
    lb_trials trials;
    lb_doubles modes;
    LB_LIST(lb_rule) rules;
    size_t ruled;
    lb_doubles edges; /* from 1, in units of the lattice */
    double seconds;
    bool missed;
} planner;

static void planner_free(planner *p) {
    lb_trials_free(&p->trials);
    for (size_t i = 0; i < p->rules.count; i++)
        lb_rule_free(&p->rules.item[i]);
    free(p->rules.item);
    free(p->modes.item);
    free(p->edges.item);
}

static lb_rule *rule_of(const planner *p, double mode) {
    for (size_t i = 0; i < p->modes.count; i++)
        if (p->modes.item[i] == mode)
            return &p->rules.item[i];
    return NULL;
}

/* A panel's modes: all of them if they are few, or else near Chebyshev points in x. Those step to and fro
 * modulo 2, and in a wide panel modulo 3, so that a spectrum with such a period shows in the top coefficient
 * and cannot pass for smooth. */
static size_t panel_modes(const planner *p, size_t panel, double *mode) {
    static const double residue[4] = {0, 1, 0, 5};
    static const double WIDE_PANEL = 60;
    const double low = p->edges.item[panel];
    const double high = p->edges.item[panel + 1];
    const double q = p->fit->exponent;

    if (high - low < MOST_PANEL_MODES) {
        const size_t count = (size_t)(high - low) + 1;
        for (size_t i = 0; i < count; i++)
            mode[i] = (low + (double)i) * p->fit->lattice;
        return count;
    }

    const double middle = (pow(low, -q) + pow(high, -q)) / 2;
    const double half_width = pow(low, -q) - middle;
    const double period = high - low > WIDE_PANEL ? 6 : 2;
    double n = low;
    mode[0] = low * p->fit->lattice;
    mode[NODES - 1] = high * p->fit->lattice;

    for (size_t i = 1; i + 1 < NODES; i++) {
        const double ideal = pow(middle + half_width * cos(M_PI * (double)i / (NODES - 1)), -1 / q);
        const double start = low + residue[i % 4];
        n = lb_clamp(start + period * rint((ideal - start) / period), n + 1, high - (double)(NODES - 1 - i));
        mode[i] = n * p->fit->lattice;
    }
    return NODES;
}

static int find_rule(void *context, size_t item, int thread, lb_report *report) {
    planner *p = context;
    const size_t place = p->modes.count - 1 - item; /* the costliest first */
    const double mode = p->modes.item[place];

    /* Only the modes through which a panel's polynomial passes need a trial sum, since they decide whether it
     * is split. */
    const lb_wanted_sum wanted = mode < FIRST_FITTED_MODE * p->fit->lattice ? LB_ROUGH_SUM : LB_PLANNING_SUM;
    const lb_mode_request request = {mode, FIT_MODE_SHARE * p->request->tolerance,
                                     MODE_TIME_SHARE * p->request->seconds, wanted, .in_a_fit = true};
    return lb_rule_for_sum(&p->trials, thread, request, &p->rules.item[place], report);
}

/* Finds a rule for each mode that has none, in the panels from `first` up to `end`. */
static int find_rules(planner *p, size_t first, size_t end, lb_report *report) {
    for (size_t panel = first; panel < end; panel++) {
        double mode[MOST_PANEL_MODES];
        const size_t count = panel_modes(p, panel, mode);
        for (size_t i = 0; i < count; i++)
            if (!rule_of(p, mode[i]) && !(LB_PUSH(&p->rules, (lb_rule){0}) && LB_PUSH(&p->modes, mode[i])))
                return LB_NO_MEMORY(report);
    }

    LB_TRY(lb_parallel_for(p->modes.count - p->ruled, p->request->threads, find_rule, p, report));

    for (; p->ruled < p->modes.count; p->ruled++) {
        p->seconds += p->rules.item[p->ruled].seconds;
        lb_notice_slow_spectrum(p->request->slow_seconds, 2 * p->seconds,
                                report); /* the rows repeat the trials */
        p->missed = p->missed || !p->rules.item[p->ruled].kind;
    }
    return LB_OK;
}

/* The panel's sum, without its first mode. *remainder is the part of its error that more modes would mend. */
static lb_rates sum_panel(const planner *p, size_t panel, double *remainder) {
    double mode[MOST_PANEL_MODES] = {0};
    lb_rates rates[MOST_PANEL_MODES] = {0};
    const lb_listed listed = {mode, rates, panel_modes(p, panel, mode)};
    for (size_t i = 0; i < listed.count; i++)
        rates[i] = rule_of(p, mode[i])->trial;

    *remainder = 0;
    if (p->edges.item[panel + 1] - p->edges.item[panel] < MOST_PANEL_MODES)
        return lb_listed_sum(&listed, mode[1], INFINITY);

    const double until = panel + 2 == p->edges.count ? INFINITY : mode[NODES - 1];
    const lb_rates sum = lb_panel_sum(p->fit, &listed, 0, mode[0], until);

    lb_fit without_limit = *p->fit;
    without_limit.limit = -1;
    const double with_samples = lb_panel_sum(&without_limit, &listed, 0, mode[0], until).power_err;
    for (size_t i = 0; i < NODES; i++)
        lb_rates_clear_errors(&rates[i]);
    const lb_rates bare = lb_panel_sum(&without_limit, &listed, 0, mode[0], until);

    /* A remainder that is well below the errors of the modes' sums is only their noise, and splitting would
     * not lower it. */
    *remainder = lb_rates_worst_error(&bare, lb_lever_arm(p->request->shape->loop));
    if (*remainder < (with_samples - bare.power_err) / 2)
        *remainder = 0;
    return sum;
}

static bool split_panel(planner *p, size_t panel) {
    if (!LB_RESERVE(&p->edges, p->edges.count + 1))
        return false;

    double *edge = p->edges.item + panel;
    memmove(edge + 2, edge + 1, (p->edges.count++ - panel - 1) * sizeof *edge);
    edge[1] = rint(lb_min(sqrt(edge[0] * edge[2]), WIDEST_SPLIT * edge[0]));
    return true;
}

/* Splits the worst panel until the remainders together meet their share of the tolerance. */
static int refine_panels(planner *p, double *error, lb_report *report) {
    for (;;) {
        /* The last panel goes first, since a loop that does not suit a fit shows it there. */
        const size_t last = p->edges.count - 2;
        LB_TRY(find_rules(p, last, last + 1, report));
        if (!p->missed)
            LB_TRY(find_rules(p, 0, last, report));
        if (p->missed)
            return LB_OK;

        lb_rates total = rule_of(p, p->fit->lattice)->trial;
        double remainders = 0;
        double largest = 0;
        size_t worst = 0;
        for (size_t panel = 0; panel + 1 < p->edges.count; panel++) {
            double remainder;
            const lb_rates sum = sum_panel(p, panel, &remainder);
            lb_rates_add(&total, 1, &sum);
            remainders += remainder;
            if (remainder > largest) {
                largest = remainder;
                worst = panel;
            }
        }

        *error = lb_rates_worst_error(&total, lb_lever_arm(p->request->shape->loop)) / total.power;
        const bool too_narrow =
            worst + 2 == p->edges.count &&
            p->edges.item[worst + 1] < lb_square(NARROWEST_LAST_PANEL) * p->edges.item[worst];
        if (remainders <= FIT_REMAINDER_SHARE * p->request->tolerance * total.power || too_narrow ||
            p->seconds > p->request->seconds)
            return LB_OK;

        if (!split_panel(p, worst))
            return LB_NO_MEMORY(report);
    }
}

static void choose_power_law(const lb_shape *shape, lb_fit *fit) {
    fit->lattice = shape->lattice;
    fit->exponent = 1. / 3;
    fit->limit = 0;
    for (size_t i = 0; i < shape->cusps.count; i++)
        fit->limit += shape->cusps.item[i].coefficient;

    /* If the loop repeats itself, the copies of a cusp add in amplitude and not in power. */
    fit->limit *= shape->curve[LB_MINUS].repeat * shape->curve[LB_PLUS].repeat * pow(shape->lattice, -4. / 3);

    if (lb_shape_has_contact(shape, LB_TOUCHING)) {
        fit->exponent = 1. / 6;
        fit->limit = -1;
    }
    if (lb_shape_has_contact(shape, LB_STALLED))
        fit->limit = INFINITY;
}

/* The power of the first few modes, roughly, which is less than the total and of its order. */
static int measure_scale(const lb_fit_request *request, double *scale, lb_report *report) {
    enum { MODES = 4 };
    static const double TOLERANCE = 1e-2;
    const lb_settings settings = {.tolerance = TOLERANCE, .goal = LB_OF_SUM, .simd = request->simd};
    LB_SCOPED(lb_trials_free) lb_trials trials = {0};
    LB_TRY(lb_trials_init(&trials, request->shape, &settings, 1, report));

    for (int n = 1; n <= MODES; n++) {
        LB_SCOPED(lb_rule_free) lb_rule rule = {0};
        const lb_mode_request mode = {n * request->shape->lattice, TOLERANCE, request->seconds, LB_FULL_SUM};
        LB_TRY(lb_rule_for_sum(&trials, 0, mode, &rule, report));
        *scale += rule.trial.power;
    }
    return LB_OK;
}

/* Moves the rules of the panels' modes to the schedule. */
static bool keep_panels(const planner *p, lb_schedule *schedule) {
    for (size_t panel = 0; panel + 1 < p->edges.count; panel++) {
        double mode[MOST_PANEL_MODES] = {0};
        const size_t count = panel_modes(p, panel, mode);

        for (size_t i = panel ? 1 : 0; i < count; i++) {
            lb_rule *rule = rule_of(p, mode[i]);
            if (!LB_PUSH(&schedule->modes, mode[i]) || !LB_PUSH(&schedule->rules, *rule))
                return false;
            *rule = (lb_rule){0};
        }
        if (!LB_PUSH(&schedule->fit.edge, mode[count - 1]))
            return false;
    }
    return true;
}

int lb_schedule_fit(lb_schedule *schedule, const lb_fit_request *request, lb_report *report) {
    LB_SCOPED(planner_free) planner p = {.request = request, .fit = &schedule->fit};
    choose_power_law(request->shape, p.fit);
    LB_TRY(measure_scale(request, &p.fit->scale, report));

    const bool fine = request->tolerance <= FINE_TOLERANCE;
    const double *edges = fine ? FINE_EDGES : FIRST_EDGES;
    const size_t edge_count = fine ? LB_COUNT(FINE_EDGES) : LB_COUNT(FIRST_EDGES);
    for (size_t e = 0; e < edge_count; e++)
        if (!LB_PUSH(&p.edges, edges[e]))
            return LB_NO_MEMORY(report);
    if (!LB_PUSH(&p.edges, floor((double)LB_MAX_MODE / p.fit->lattice)))
        return LB_NO_MEMORY(report);

    const lb_settings settings = {.tolerance = request->tolerance,
                                  .goal = LB_OF_SUM,
                                  .power_scale = p.fit->scale,
                                  .simd = request->simd};
    LB_TRY(lb_trials_init(&p.trials, request->shape, &settings, request->threads, report));
    LB_TRY(refine_panels(&p, &schedule->error, report));

    if (p.missed) {
        schedule->error = INFINITY;
        return LB_OK;
    }
    schedule->seconds = p.seconds;
    return keep_panels(&p, schedule) ? LB_OK : LB_NO_MEMORY(report);
}
