#include "sum/survey.h"

#include "base/threads.h"
#include "sum/fringes.h"
#include "sky/healpix.h"

enum { PART = 128, BATCH = 64 * PART };

void lb_rule_free(lb_rule *rule) {
    free(rule->cells.item);
    *rule = (lb_rule){0};
}

int lb_rule_visit(const lb_rule *rule, const lb_visitor *visitor) {
    switch (rule->kind) {
    case LB_RULE_RINGS:
        return lb_rings_visit(&rule->reach, &rule->rings, visitor);
    case LB_RULE_CELLS:
        return lb_cells_visit(&rule->cells, visitor);
    case LB_RULE_MULTIORDER:
        return lb_multiorder_visit(&rule->reach, rule->fineness, visitor);
    default:
        return lb_visit(visitor, (lb_node){M_PI_2, 0, 4 * M_PI, 0});
    }
}

int lb_survey_init(lb_survey *survey, const lb_shape *shape, const lb_settings *settings, int threads,
                   lb_report *report) {
    *survey = (lb_survey){shape, *settings, threads, calloc((size_t)threads, sizeof(lb_surveyor))};
    survey->settings.method = LB_AUTO;
    survey->settings.moments = false;
    if (!survey->surveyor)
        return LB_NO_MEMORY(report);
    for (lb_surveyor *s = survey->surveyor; s < survey->surveyor + threads; s++) {
        LB_TRY(lb_engine_create(&s->engine, shape, &survey->settings, report));
        if (!(s->results = malloc(PART * sizeof *s->results)))
            return LB_NO_MEMORY(report);
    }
    return LB_OK;
}

void lb_survey_free(lb_survey *survey) {
    for (int t = 0; survey->surveyor && t < survey->threads; t++) {
        lb_engine_destroy(&survey->surveyor[t].engine);
        lb_time_domain_free(&survey->surveyor[t].whole);
        free(survey->surveyor[t].results);
    }
    free(survey->surveyor);
    survey->surveyor = NULL;
}

/* A rule on trial. Nodes gather in a batch, which is evaluated in parts of a fixed size, so that the
 * sums do not depend on the number of threads. */
typedef struct {
    lb_survey *survey;
    int thread;
    double mode, nodes;
    lb_rates sum;
    size_t count;
    lb_node node[BATCH];
    lb_vec k[BATCH];
    double power[BATCH], error[BATCH];
} trial;

static int evaluate_part(trial *t, int thread, const lb_node *node, size_t count, lb_vec *k, double *power,
                         double *error, lb_report *report) {
    lb_surveyor *s = &t->survey->surveyor[thread];
    if (t->mode == LB_ALL_MODES && !s->whole.loop &&
        !lb_time_domain_init(&s->whole, t->survey->shape->loop, t->survey->settings.tolerance))
        return LB_NO_MEMORY(report);
    double theta = -1, cos_theta = 0, sin_theta = 0;
    for (size_t i = 0; i < count; i++) {
        if (node[i].theta != theta)
            theta = node[i].theta, cos_theta = cos(theta), sin_theta = sin(theta);
        const lb_frame frame = lb_frame_of(cos_theta, sin_theta, cos(node[i].phi), sin(node[i].phi));
        k[i] = frame.k;
        if (t->mode == LB_ALL_MODES)
            power[i] = lb_time_domain_flux(&s->whole, &frame, NULL, &error[i]);
    }
    if (t->mode == LB_ALL_MODES)
        return LB_OK;
    LB_TRY(lb_engine_run(s->engine, &(lb_grid){&t->mode, 1, k, count, s->results}, report));
    for (size_t i = 0; i < count; i++)
        power[i] = s->results[i].power, error[i] = s->results[i].power_err;
    return LB_OK;
}

/* Some nodes of a trial, to be evaluated in parts. */
typedef struct {
    trial *trial;
    const lb_node *nodes;
    size_t count;
    double *power, *error;
} batch;

static int evaluate_part_of(void *context, size_t part, int thread, lb_report *report) {
    const batch *b = context;
    trial *t = b->trial;
    const size_t first = part * PART;
    const size_t size = b->count - first < PART ? b->count - first : PART;
    lb_vec spare[PART];
    lb_vec *k = b->nodes == t->node ? t->k + first : spare;

    return evaluate_part(t, t->thread == LB_ALL_THREADS ? thread : t->thread, b->nodes + first, size, k,
                         b->power + first, b->error + first, report);
}

static int evaluate(void *context, const lb_node *nodes, size_t count, double *power, double *error,
                    lb_report *report) {
    trial *t = context;
    const int threads = t->thread == LB_ALL_THREADS ? t->survey->threads : 1;

    return lb_parallel_for((count + PART - 1) / PART, threads, evaluate_part_of,
                           &(batch){t, nodes, count, power, error}, report);
}

static int flush(trial *t, lb_report *report) {
    LB_TRY(evaluate(t, t->node, t->count, t->power, t->error, report));
    lb_vec momentum = {0, 0, 0};
    double power = 0;
    for (size_t i = 0; i < t->count; i++) {
        power += t->node[i].weight * t->power[i];
        momentum = lb_step(momentum, t->node[i].weight * t->power[i], t->k[i]);
        t->sum.power_err += t->node[i].weight * t->error[i];
    }
    t->sum.power += power;
    for (int i = 0; i < 3; i++)
        t->sum.pdot[i] += lb_component(momentum, i);
    t->nodes += (double)t->count;
    t->count = 0;
    return LB_OK;
}

static int take(void *context, const lb_node *node, lb_report *report) {
    trial *t = context;
    t->node[t->count++] = *node;
    return t->count == BATCH ? flush(t, report) : LB_OK;
}

/* Returns through *change how far the sums moved from the rule's last trial. */
static int try_rule(trial *t, lb_rule *rule, double *change, lb_report *report) {
    t->sum = (lb_rates){0};
    t->nodes = 0;
    LB_TRY(lb_rule_visit(rule, &(lb_visitor){take, t, report}));
    LB_TRY(flush(t, report));
    *change = fabs(t->sum.power - rule->trial.power);
    for (int i = 0; i < 3; i++)
        *change = lb_max(*change, fabs(t->sum.pdot[i] - rule->trial.pdot[i]));
    rule->trial = t->sum;
    return LB_OK;
}

static void settle(lb_rule *rule, double error) {
    rule->error = rule->trial.power > 0 ? lb_max(error / rule->trial.power, rule->error) : rule->error;
    rule->trial.pdot_err = rule->trial.power_err += rule->error * rule->trial.power;
}

/* Seconds for one direction, roughly; it sets budgets, and so is a formula and not a measurement. */
static double node_cost(const lb_survey *survey, double mode) {
    const lb_loop *loop = survey->shape->loop;
    if (mode == LB_ALL_MODES)
        return 3e-7 + 1.5e-8 * lb_time_domain_cost(loop, survey->settings.tolerance);
    double cost = 2e-7;
    for (const lb_mover *mover = loop->mover; mover < loop->mover + 2; mover++)
        cost += mover->segment ? 4e-9 * (double)mover->count
                               : 2e-7 * sqrt((double)mover->count / (double)mover->repeat);
    return cost;
}

static int count_node(void *count, const lb_node *node, lb_report *report) {
    (void)node, (void)report;
    ++*(double *)count;
    return LB_OK;
}

/* The grid that the beam and its fringes should need, or if that is over the budget, one within it. */
static int guess_rings(const trial *t, double budget, lb_rule *rule, lb_report *report) {
    const lb_shape *shape = t->survey->shape;
    lb_rings *rings = &rule->rings;
    const double own = t->mode / shape->lattice,
                 beam = 1.9 * pow(rings->accuracy, 2. / 3) / rule->reach.width;
    if (!lb_loop_is_smooth(shape->loop) || own < 32) { /* fringes are everywhere */
        const double enough = lb_rings_enough(shape->loop, t->mode, rings->accuracy);
        rings->degree[0] = rings->degree[1] =
            lb_loop_is_smooth(shape->loop) ? lb_min(2.2 * own + rings->accuracy + 2, 2 * beam) : 0.8 * enough;
        return LB_OK;
    }
    rings->degree[0] = rings->degree[1] = beam;
    double nodes = 0;
    LB_TRY(lb_rings_visit(&rule->reach, &(lb_rings){{beam / 4, beam / 4}, 1},
                          &(lb_visitor){count_node, &nodes, report}));
    LB_TRY(lb_fringes_widen(&rule->reach, rings, report));
    if (16 * nodes * rings->degree[0] * rings->degree[1] * lb_max(rings->copies, 1) >
        1.5 * budget * beam * beam)
        *rings = (lb_rings){{beam, beam}, rings->accuracy, false};
    return LB_OK;
}

/* Refines the grid until two trials agree. The later is then well better than their difference. */
static int fit_rings(trial *t, lb_request request, double enough, lb_rule *rule, lb_report *report) {
    const double own = request.mode / t->survey->shape->lattice,
                 budget = 10 * request.effort / node_cost(t->survey, request.mode);
    /* A faint mode of a total needs few digits. */
    const double slack = t->survey->settings.power_scale * pow(own, -4. / 3) / 100;
    double *degree = rule->rings.degree, change = 0, earlier = INFINITY, spent = 0;
    rule->kind = LB_RULE_RINGS;
    LB_TRY(guess_rings(t, budget, rule, report));
    for (int pass = 0;; pass++, earlier = change) {
        if (lb_min(degree[0], degree[1]) >= 0.75 * enough) {
            rule->rings = (lb_rings){.degree = {enough, enough}, .accuracy = rule->rings.accuracy};
            if (request.must_try)
                LB_TRY(try_rule(t, rule, &change, report));
            settle(rule, 0);
            return LB_OK;
        }
        LB_TRY(try_rule(t, rule, &change, report));
        spent += t->nodes;
        rule->seconds = spent * node_cost(t->survey, request.mode);
        const double allowed =
            lb_max(request.tolerance * lb_max(rule->trial.power, slack) / 2, rule->trial.power_err / 8);
        /* Fringes too fine for the grid make noise, and two noisy trials may agree by luck. */
        const bool agree = change <= allowed && (pass < 2 || earlier < 300 * allowed || own < 100);
        if (pass > 0 && (agree || (pass > 1 && spent > 3 * budget))) {
            settle(rule, agree ? change : 3 * lb_max(change, earlier));
            return LB_OK;
        }
        for (int axis = 0; axis < 2; axis++)
            degree[axis] = (pass < 3 ? 1.15 : 1.3) * degree[axis] + 2;
    }
}

static int start(lb_survey *survey, int thread, double mode, lb_rule *rule, trial **t, lb_report *report) {
    lb_rule_free(rule);
    double floor = 0;
    if (mode != LB_ALL_MODES)
        LB_TRY(lb_engine_floor(survey->surveyor[thread < 0 ? 0 : thread].engine, mode, &floor, report));
    rule->reach = lb_reach_of(survey->shape, mode, floor);
    if (!(*t = malloc(sizeof **t)))
        return LB_NO_MEMORY(report);
    (*t)->survey = survey, (*t)->thread = thread, (*t)->mode = mode, (*t)->count = 0;
    return LB_OK;
}

int lb_survey_sum(lb_survey *survey, int thread, lb_request request, lb_rule *rule, lb_report *report) {
    LB_OWNED trial *t = NULL;
    LB_TRY(start(survey, thread, request.mode, rule, &t, report));
    if (fmod(request.mode, survey->shape->lattice) != 0)
        return LB_OK;
    /* No estimate goes below this, which covers the dark sky and the angular momentum's rule. */
    rule->error = request.tolerance / 8 + 1e-14;
    rule->rings.accuracy = 2 - log(request.tolerance);
    const lb_loop *loop = survey->shape->loop;
    const double enough = lb_rings_enough(loop, request.mode, rule->rings.accuracy),
                 seconds = 60 * request.effort;
    const bool banded = lb_shape_curve(survey->shape, LB_MINUS) || lb_shape_curve(survey->shape, LB_PLUS);
    const double lit = banded ? lb_min(1, 8 / cbrt(request.mode)) : 1, cost = node_cost(survey, request.mode);
    if (request.mode != LB_ALL_MODES &&
        (lb_loop_is_smooth(loop) || enough * enough / 3 * lit * cost < seconds || enough < 400))
        return fit_rings(t, request, enough, rule, report);
    rule->kind = LB_RULE_CELLS;
    double error;
    LB_TRY(lb_cells_adapt(&rule->cells, &rule->reach, &(lb_probe){evaluate, t}, 0.95 * request.tolerance,
                          lb_min(seconds / 10 / cost, 2e7), &rule->trial.power, &error, report));
    settle(rule, error);
    return LB_OK;
}

int lb_survey_multiorder(lb_survey *survey, int thread, double mode, lb_rule *rule, lb_report *report) {
    LB_OWNED trial *t = NULL;
    LB_TRY(start(survey, thread, mode, rule, &t, report));
    rule->kind = LB_RULE_MULTIORDER;
    rule->fineness = 2;
    double change, earlier;
    LB_TRY(try_rule(t, rule, &change, report));
    /* Eight cells to the beam's scale make a good picture; more are added for the sum's sake. */
    do {
        rule->fineness *= 2;
        earlier = change;
        LB_TRY(try_rule(t, rule, &change, report));
    } while ((rule->fineness < 8 || change > 3e-4 * rule->trial.power) && t->nodes < 250000);
    settle(rule, 2 * change + (rule->fineness > 4 ? earlier / 4 : 0));
    return LB_OK;
}
