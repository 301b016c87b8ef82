#include "sum/fit.h"

#include "base/limits.h"
#include "base/ordered.h"

enum { N = LB_PANEL_NODES, FIRST_MODES = 16, KINKED_MODES = 32, MOST_MODES = 500 };

void lb_schedule_free(lb_schedule *schedule) {
    for (size_t i = 0; i < schedule->rules.count; i++)
        lb_rule_free(&schedule->rules.item[i]);
    free(schedule->rules.item);
    free(schedule->modes.item);
    free(schedule->plan.edge.item);
    *schedule = (lb_schedule){0};
}

/* Modes that have been asked for; those before `done` have their rule. */
typedef struct {
    lb_survey survey;
    LB_LIST(lb_request) requests;
    LB_LIST(lb_rule) rules;
    size_t done, *slot;
    double lattice, tolerance, effort;
} planner;

static void planner_free(planner *p) {
    lb_survey_free(&p->survey);
    for (size_t i = 0; i < p->rules.count; i++)
        lb_rule_free(&p->rules.item[i]);
    free(p->rules.item);
    free(p->requests.item);
    free(p->slot);
}

static lb_rule *rule_of(const planner *p, double mode) {
    for (size_t i = 0; i < p->requests.count; i++)
        if (p->requests.item[i].mode == mode)
            return &p->rules.item[i];
    return NULL;
}

static bool ask(planner *p, lb_request request) {
    return rule_of(p, request.mode) || (LB_PUSH(&p->rules, (lb_rule){0}) && LB_PUSH(&p->requests, request));
}

static int take(void *context, size_t slot, bool *end, lb_report *report) {
    (void)report;
    planner *p = context;
    *end = p->done == p->requests.count;
    p->slot[slot] = *end ? 0 : p->done++;
    return LB_OK;
}

static int work(void *context, size_t slot, int thread, lb_report *report) {
    planner *p = context;
    return lb_survey_sum(&p->survey, thread, p->requests.item[p->slot[slot]], &p->rules.item[p->slot[slot]],
                         report);
}

static int answer(planner *p, lb_report *report) {
    return lb_ordered_run(&(lb_ordered_steps){take, work, NULL}, p, p->survey.threads, report);
}

static bool keep(planner *p, double mode, lb_schedule *schedule) {
    if (schedule->modes.count && schedule->modes.item[schedule->modes.count - 1] == mode)
        return true;
    lb_rule *rule = rule_of(p, mode);
    if (!LB_PUSH(&schedule->rules, *rule))
        return false;
    rule->cells = (lb_cells){0};
    return mode == LB_ALL_MODES || LB_PUSH(&schedule->modes, mode);
}

static int plan_kinked(planner *p, lb_schedule *schedule, lb_report *report) {
    bool made = LB_PUSH(&schedule->plan.edge, KINKED_MODES * p->lattice);
    for (int n = 1; n <= 1 << 16; n = n < KINKED_MODES ? n + 1 : 2 * n)
        made = made && ask(p, n <= KINKED_MODES ? (lb_request){n * p->lattice, p->tolerance, 1, false}
                                                : (lb_request){n * p->lattice, 0.02, 2e-3, false});
    if (!made)
        return LB_NO_MEMORY(report);
    LB_TRY(answer(p, report));
    if (!ask(p, (lb_request){LB_ALL_MODES, p->tolerance, p->effort, true}))
        return LB_NO_MEMORY(report);
    LB_TRY(lb_survey_sum(&p->survey, LB_ALL_THREADS, p->requests.item[p->done], &p->rules.item[p->done],
                         report));
    for (size_t i = 0; i < p->requests.count; i++)
        if (!keep(p, p->requests.item[i].mode, schedule))
            return LB_NO_MEMORY(report);
    return LB_OK;
}

/* A panel's modes: all of them if they are few, or else near Chebyshev points in x. Those step to and fro
 * modulo 2 and 3, so that a spectrum with such a period shows in the top coefficient, and cannot pass
 * for smooth. */
static size_t panel_modes(const lb_plan *plan, double low, double high, double *mode) {
    static const double residue[4] = {0, 1, 0, 5};
    const double near = pow(low, -plan->exponent), far = pow(high, -plan->exponent);
    const size_t count = high - low <= 2 * N ? (size_t)(high - low) + 1 : N;
    for (size_t i = 0; i < count; i++) {
        double n = i + 1 == count ? high : low + (double)i;
        if (high - low > 2 * N && i && i + 1 < count) {
            const double ideal = pow((near + far) / 2 + (near - far) / 2 * cos(M_PI * (double)i / (N - 1)),
                                     -1 / plan->exponent);
            const double period = high - low > 60 ? 6 : 2, start = low + residue[i % 4];
            n = start + period * rint((ideal - start) / period);
            n = lb_min(lb_max(n, mode[i - 1] / plan->lattice + 1), high - (double)(N - 1 - i));
        }
        mode[i] = n * plan->lattice;
    }
    return count;
}

static int sample_panels(planner *p, const lb_plan *plan, const lb_doubles *edges, lb_report *report) {
    for (size_t e = 0; e + 1 < edges->count; e++) {
        double mode[2 * N + 1];
        for (size_t i = 0, count = panel_modes(plan, edges->item[e], edges->item[e + 1], mode); i < count;
             i++)
            if (!ask(p, (lb_request){mode[i], p->tolerance / 2, 0.3 * p->effort, true}))
                return LB_NO_MEMORY(report);
    }
    return answer(p, report);
}

/* The panel's sum, and through *fit the part of its error that more modes would mend. */
static lb_rates judge_panel(const planner *p, const lb_plan *plan, double low, double high, bool last,
                            double *fit) {
    double mode[2 * N + 1] = {0};
    lb_rates rates[2 * N + 1] = {0};
    lb_plan bare = *plan;
    bare.limit = -1;
    lb_series series = {&bare, mode, rates, panel_modes(plan, low, high, mode), {0}};
    for (size_t i = 0; i < series.count; i++)
        rates[i] = rule_of(p, mode[i])->trial;
    *fit = 0;
    if (high - low <= 2 * N) {
        series.plan = NULL;
        return lb_series_sum(&series, mode[1], INFINITY);
    }
    const double until = last ? INFINITY : mode[N - 1];
    const lb_rates sum = lb_panel_sum(&series, 0, mode[0], until);
    for (size_t i = 0; i < N; i++)
        rates[i].power_err = rates[i].pdot_err = 0;
    const lb_rates clean = lb_panel_sum(&series, 0, mode[0], until);
    *fit = lb_max(clean.power_err, clean.pdot_err);
    if (*fit < (sum.power_err - clean.power_err) / 2) /* it is the samples' noise */
        *fit = 0;
    return sum;
}

/* Splits the worst panel until the errors of the fits together meet the tolerance. */
static int refine_panels(planner *p, const lb_plan *plan, lb_doubles *edges, lb_report *report) {
    for (;;) {
        LB_TRY(sample_panels(p, plan, edges, report));
        double total = rule_of(p, p->lattice)->trial.power, error = 0, worst = 0;
        size_t split = 0;
        for (size_t e = 0; e + 1 < edges->count; e++) {
            double fit;
            total +=
                judge_panel(p, plan, edges->item[e], edges->item[e + 1], e + 2 == edges->count, &fit).power;
            error += fit;
            if (fit > worst)
                worst = fit, split = e;
        }
        double seconds = 0;
        for (size_t i = 0; i < p->rules.count; i++)
            seconds += p->rules.item[i].seconds;
        const double low = edges->item[split], high = edges->item[split + 1];
        if (error <= 0.4 * p->tolerance * total || (double)p->requests.count > MOST_MODES * sqrt(p->effort) ||
            seconds > 40 * p->effort || low > high / 8 * (split + 2 == edges->count ? 1 : 8))
            return LB_OK;
        if (!LB_RESERVE(edges, edges->count + 1))
            return LB_NO_MEMORY(report);
        for (size_t e = edges->count++; e > split + 1; e--)
            edges->item[e] = edges->item[e - 1];
        /* Pseudocusps fade over a fixed factor in m, so wide panels lose their low end first. */
        edges->item[split + 1] = rint(lb_min(sqrt(low * high), 64 * low));
    }
}

static void choose_power_law(const lb_shape *shape, lb_plan *plan) {
    const bool touching = lb_shape_has_contact(shape, LB_TOUCHING);
    plan->exponent = touching ? 1. / 6 : 1. / 3;
    plan->limit = 0;
    for (size_t i = 0; i < shape->cusps.count; i++)
        plan->limit += shape->cusps.item[i].coefficient;
    /* On the lattice, a cusp's repeats add in amplitude and not in power. */
    plan->limit *=
        shape->curve[LB_MINUS].repeat * shape->curve[LB_PLUS].repeat * pow(shape->lattice, -4. / 3);
    if (touching)
        plan->limit = -1;
    if (lb_shape_has_contact(shape, LB_STALLED))
        plan->limit = INFINITY;
}

static int plan_smooth(planner *p, lb_schedule *schedule, lb_report *report) {
    lb_plan *plan = &schedule->plan;
    choose_power_law(p->survey.shape, plan);
    LB_OWNED lb_doubles edges = {0};
    const double first[] = {1, FIRST_MODES, 32, 128, floor((double)LB_MAX_MODE / p->lattice)};
    for (size_t e = 0; e < LB_COUNT(first); e++)
        if (!LB_PUSH(&edges, first[e]))
            return LB_NO_MEMORY(report);
    LB_TRY(refine_panels(p, plan, &edges, report));
    bool made = true;
    for (size_t e = 0; made && e + 1 < edges.count; e++) {
        double mode[2 * N + 1];
        for (size_t i = 0, count = panel_modes(plan, edges.item[e], edges.item[e + 1], mode);
             made && i < count; i++)
            made = keep(p, mode[i], schedule);
        made = made && LB_PUSH(&plan->edge, edges.item[e + 1] * p->lattice);
    }
    return made ? LB_OK : LB_NO_MEMORY(report);
}

/* The power of the first few modes, which is less than the total and of its order. */
static int measure_scale(const lb_shape *shape, lb_simd simd, double *scale, lb_report *report) {
    LB_SCOPED(lb_survey_free) lb_survey survey = {0};
    LB_TRY(lb_survey_init(&survey, shape, &(lb_settings){.tolerance = 1e-2, .goal = LB_OF_SUM, .simd = simd},
                          1, report));
    for (int n = 1; n <= 4; n++) {
        LB_SCOPED(lb_rule_free) lb_rule rule = {0};
        LB_TRY(lb_survey_sum(&survey, 0, (lb_request){n * shape->lattice, 1e-2, 1, true}, &rule, report));
        *scale += rule.trial.power;
    }
    return LB_OK;
}

int lb_schedule_all(lb_schedule *schedule, const lb_shape *shape, double tolerance, double effort,
                    lb_simd simd, int threads, lb_report *report) {
    const bool smooth = lb_loop_is_smooth(shape->loop);
    if (lb_shape_has_contact(shape, LB_COINCIDENT))
        return LB_FAIL(report, "the sum over all modes diverges: the two tangent curves coincide, so P_m "
                               "falls only as 1/m; ask for a list of modes");
    if (!smooth)
        LB_TRY(lb_time_domain_check(shape->loop, report));
    schedule->plan.lattice = shape->lattice;
    if (smooth)
        LB_TRY(measure_scale(shape, simd, &schedule->plan.scale, report));
    LB_SCOPED(planner_free)
    planner p = {.lattice = shape->lattice,
                 .tolerance = tolerance,
                 .effort = effort,
                 .slot = calloc(lb_ordered_slots(threads), sizeof(size_t))};
    if (!p.slot)
        return LB_NO_MEMORY(report);
    const lb_settings settings = {
        .tolerance = tolerance, .goal = LB_OF_SUM, .power_scale = schedule->plan.scale, .simd = simd};
    LB_TRY(lb_survey_init(&p.survey, shape, &settings, threads, report));
    return smooth ? plan_smooth(&p, schedule, report) : plan_kinked(&p, schedule, report);
}
