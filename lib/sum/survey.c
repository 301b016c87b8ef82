#include "sum/survey.h"

#include "base/random.h"
#include "flux/flux.h"
#include "sum/bounded_rings.h"
#include "sum/estimate.h"
#include "sum/fringes.h"

/* Rings that resolve every fringe are designed for exp(-2) of the tolerance, and state this share of it. That
 * also covers the dark sky which they leave out. */
static const double RINGS_MARGIN = 2;
static const double EXACT_RINGS_SHARE = 0.125;
static const double ROUNDING = 1e-14;

/* Bounded rings state BOUNDED_RINGS_SHARE of the tolerance, which also covers the dark sky, and their bound
 * gets BOUND_SHARE. That is relative to a rough sum, on rings of ROUGH_DEGREE or ROUGH_DEGREE_FOR_A_BEAM over
 * the beam's width. */
static const double BOUNDED_RINGS_SHARE = 0.35;
static const double BOUND_SHARE = 0.2;
static const double ROUGH_DEGREE = 12;
static const double ROUGH_DEGREE_FOR_A_BEAM = 5;

/* The bound is above the true error by this many e-foldings or more, on the loops of tests/unit/rings.c. A
 * sum that only guides a plan relies on that. */
static const double SLACK_OF_THE_BOUND = 4;

/* Coarser rings are tried three at a time, each turned at random and this much finer than the last. They
 * pass if the last differs from the one before by under a tenth of the tolerance, and from the first by under
 * a third; and they state FITTED_RINGS_SHARE of it. Where fringes alias, the trials are independent noise,
 * and all these differences are then small by luck in under 1% of the cases that matter. Two trials serve in
 * a fit, where the errors of dozens of modes add, and one that was lucky shows as noise in its panel. It then
 * takes the coarser, which the finer has checked. */
static const double REFINEMENT = 1.1;
static const double LATE_REFINEMENT = 1.25;
static const double LAST_CHANGE_FACTOR = 10;
static const double EARLIER_CHANGE_FACTOR = 3;
static const double FITTED_RINGS_SHARE = 0.6;
/* The three trials and the sum itself cost as much as exact rings that are this many times finer than the
 * first trial. */
static const double WORTH_OF_TRIALS = 2.3;

/* A beam of width w needs this degree times accuracy^(2/3) / w: the Airy functions' transform falls as the
 * exponential of a cube. Below FIRST_BEAMED_MODE there is no beam, and a smooth loop needs DEGREE_FOR_A_MODE
 * times the mode. Both are fitted on the paper's loops. */
static const double BEAM_DEGREE = 2.0;
static const double FIRST_BEAMED_MODE = 32;
static const double DEGREE_FOR_A_MODE = 2.2;

/* Directions in each replicate of a sampled rule's pilot, and the share of the tolerance that it plans for.
 */
enum { PILOT_DIRECTIONS = 64 };
static const double SAMPLED_SHARE = 0.6;
/* Sampling gains little from a longer run, so a rule that will miss its tolerance anyway takes only this
 * share of its time. */
static const double HOPELESS_SHARE = 0.15;

/* A multi-order map has at least this many cells to the beam's scale, which makes a good picture. More are
 * added, up to MOST_CELLS, until its sum is good to MAP_TOLERANCE. */
static const double LEAST_FINENESS = 8;
static const double MOST_CELLS = 250000;
static const double MAP_TOLERANCE = 3e-4;
static const double REFERENCE_SECONDS = 1;

static int try_rule(lb_trial *trial, lb_rule *rule, lb_report *report) {
    const lb_visitor visitor = lb_trial_begin(trial, report);
    LB_TRY(lb_rule_visit(rule, &visitor));
    LB_TRY(lb_trial_finish(trial, report));

    rule->trial = trial->sum;
    rule->seconds += trial->nodes * lb_trial_node_seconds(trial->survey->shape->loop);
    return LB_OK;
}

/* Records the sky's errors, which `error` holds, and adds them to the trial's. */
static void set_errors(lb_rule *rule, const lb_rates *error) {
    for (lb_quantity quantity = 0; quantity < LB_QUANTITIES; quantity++) {
        const double own = lb_rates_error(error, quantity);
        rule->error[quantity] = rule->trial.power > 0 ? own / rule->trial.power : 0;
        lb_rates_add_error(&rule->trial, quantity, own);
    }
}

static void set_relative_errors(lb_rule *rule, double share) {
    const double lever = lb_lever_arm(rule->reach.shape->loop);
    for (lb_quantity quantity = 0; quantity < LB_QUANTITIES; quantity++) {
        rule->error[quantity] = (share + ROUNDING) * (quantity == LB_QUANTITY_LDOT ? lever : 1);
        lb_rates_add_error(&rule->trial, quantity, rule->error[quantity] * rule->trial.power);
    }
}

static int count_node(void *count, const lb_node *node, lb_report *report) {
    (void)node;
    (void)report;
    ++*(double *)count;
    return LB_OK;
}

/* Counts the lit nodes of rings that are far coarser than a sum's, but fine enough to follow the beam's edge.
 */
static int measure_lit_sky(lb_rule *rule, lb_report *report) {
    static const double LEAST_DEGREE = 40;
    static const double DEGREE_FOR_A_BEAM = 4;
    double degree = LEAST_DEGREE;
    if (lb_loop_is_smooth(rule->reach.shape->loop))
        degree = lb_max(degree, DEGREE_FOR_A_BEAM / rule->reach.width);
    else if (!lb_loop_is_polygon(rule->reach.shape->loop))
        degree = lb_clamp(DEGREE_FOR_A_BEAM * cbrt(rule->reach.mode), degree, 10 * degree);

    double nodes = 0;
    LB_TRY(lb_rings_visit(&rule->reach, &(lb_rings){{degree, degree}, 1},
                          &(lb_visitor){count_node, &nodes, report}));
    rule->lit_nodes = nodes / (degree * degree);
    return LB_OK;
}

/* The nominal cost of a sum on these rings. */
static double rings_seconds(const lb_rule *rule, const lb_rings *rings) {
    const double nodes = rule->lit_nodes * rings->degree[0] * rings->degree[1] * lb_max(rings->copies, 1);
    return nodes * lb_trial_node_seconds(rule->reach.shape->loop);
}

/* Rings that need no trials, and the share of the tolerance that they state. */
typedef struct {
    lb_rings rings;
    double share;
    double rough_power; /* 0 if it was not needed */
} sure_rings;

/* Replaces *sure by bounded rings if those are cheaper. */
static int bound_rings(lb_trial *trial, lb_mode_request request, lb_rule *rule, sure_rings *sure,
                       lb_report *report) {
    const double degree = lb_max(ROUGH_DEGREE, ROUGH_DEGREE_FOR_A_BEAM / rule->reach.width);
    uint64_t state = lb_random_branch(0, request.mode);
    rule->rings = (lb_rings){{degree, degree}, 1, .turn = lb_random(&state)};
    LB_TRY(try_rule(trial, rule, report));

    const double allowed = BOUND_SHARE * request.tolerance * (rule->trial.power - rule->trial.power_err);
    if (!(allowed > 0))
        return LB_OK;

    lb_rings bounded;
    if (!lb_rings_bound(rule->reach.shape, lb_kernels_for(trial->survey->settings.simd), request.mode,
                        allowed, sure->rings.accuracy, &bounded))
        return LB_NO_MEMORY(report);

    if (rings_seconds(rule, &bounded) < rings_seconds(rule, &sure->rings))
        *sure = (sure_rings){bounded, BOUNDED_RINGS_SHARE};
    sure->rough_power = rule->trial.power;
    return LB_OK;
}

static int adopt_sure_rings(lb_trial *trial, lb_mode_request request, const sure_rings *sure, lb_rule *rule,
                            lb_report *report) {
    rule->rings = sure->rings;
    if (request.wanted == LB_PLANNING_SUM && sure->rings.latitudes > 0)
        rule->rings = lb_rings_loosen(&sure->rings, rule->reach.shape, request.mode, SLACK_OF_THE_BOUND);

    rule->trial = (lb_rates){.power = sure->rough_power};
    if (request.wanted >= LB_PLANNING_SUM || (request.wanted == LB_ROUGH_SUM && sure->rough_power == 0))
        LB_TRY(try_rule(trial, rule, report));

    rule->rings = sure->rings;
    set_relative_errors(rule, sure->share * request.tolerance);
    return LB_OK;
}

/* The rings that a smooth loop's beam and fringes should need. Fringes are not looked for if the beam alone
 * costs over `seconds`. */
static int guess_rings(const lb_rule *rule, double seconds, lb_rings *rings, lb_report *report) {
    const double own_mode = rule->reach.mode / rule->reach.shape->lattice;
    const double beam = BEAM_DEGREE * pow(rings->accuracy, 2. / 3) / rule->reach.width;

    double degree = beam;
    if (own_mode < FIRST_BEAMED_MODE)
        degree = lb_min(DEGREE_FOR_A_MODE * own_mode + rings->accuracy + 2, 2 * beam);
    rings->degree[0] = degree;
    rings->degree[1] = degree;

    if (own_mode < FIRST_BEAMED_MODE || rings_seconds(rule, rings) > seconds)
        return LB_OK;
    if (lb_fringes_seconds(&rule->reach, rule->lit_nodes) < lb_square(WORTH_OF_TRIALS) * seconds)
        return lb_fringes_widen(&rule->reach, rings, report);

    rings->degree[0] = INFINITY; /* the search alone would cost more than it could save */
    return LB_OK;
}

static double worst_distance(const lb_rates *a, const lb_rates *b, double lever) {
    const lb_rates apart = {.power_err = lb_rates_distance(a, b, LB_QUANTITY_POWER),
                            .pdot_err = lb_rates_distance(a, b, LB_QUANTITY_PDOT),
                            .ldot_err = lb_rates_distance(a, b, LB_QUANTITY_LDOT)};
    return lb_rates_worst_error(&apart, lever);
}

/* Refines the rule's rings until three trials agree, they reach `limit`, or the time is up. */
static int fit_rings(lb_trial *trial, lb_mode_request request, double limit, lb_rule *rule, bool *agreed,
                     lb_report *report) {
    /* In a total, a mode that is fainter than a hundredth of the cusps' law needs fewer digits. */
    const lb_shape *shape = trial->survey->shape;
    const double faint =
        trial->survey->settings.power_scale * pow(request.mode / shape->lattice, -4. / 3) / 100;
    const double lever = lb_lever_arm(shape->loop);
    uint64_t state = lb_random_branch(0, request.mode);
    lb_rates earlier[2] = {{0}, {0}};

    lb_rings checked = rule->rings;

    double *degree = rule->rings.degree;
    for (int pass = 0; lb_min(degree[0], degree[1]) < limit && rule->seconds < request.seconds; pass++) {
        rule->rings.turn = lb_random(&state);
        LB_TRY(try_rule(trial, rule, report));

        /* No finer grid can mend the errors of the integrals. */
        const lb_rates *last = &rule->trial;
        const double allowed = lb_max(request.tolerance * lb_max(last->power, faint), last->power_err / 2);
        const bool settled =
            pass >= 1 && LAST_CHANGE_FACTOR * worst_distance(last, &earlier[1], lever) <= allowed;
        const bool confirmed =
            pass >= 2 && EARLIER_CHANGE_FACTOR * worst_distance(last, &earlier[0], lever) <= allowed;
        *agreed = settled && (confirmed || request.in_a_fit);
        if (*agreed) {
            const double error = FITTED_RINGS_SHARE * allowed + ROUNDING * last->power;
            set_errors(rule, &(lb_rates){.power_err = error, .pdot_err = error, .ldot_err = lever * error});
            if (request.in_a_fit)
                rule->rings = checked;
            return LB_OK;
        }

        checked = rule->rings;
        earlier[0] = earlier[1];
        earlier[1] = *last;
        for (int axis = 0; axis < 2; axis++)
            degree[axis] = (pass < 4 ? REFINEMENT : LATE_REFINEMENT) * degree[axis] + 2;
    }
    return LB_OK;
}

static int try_replicates(lb_trial *trial, lb_rule *rule, uint64_t seed, lb_rates *scatter,
                          lb_report *report) {
    lb_rates share[LB_REPLICATES];
    for (size_t r = 0; r < LB_REPLICATES; r++) {
        const lb_visitor visitor = lb_trial_begin(trial, report);
        LB_TRY(lb_rule_visit_replicate(rule, r, seed, &visitor));
        LB_TRY(lb_trial_finish(trial, report));
        share[r] = trial->sum;
    }

    lb_estimate estimate = {0};
    lb_estimate_add(&estimate, share, LB_REPLICATES);
    rule->trial = estimate.sum;
    lb_rates_clear_errors(&estimate.sum);
    *scatter = lb_estimate_result(&estimate);
    return LB_OK;
}

/* Pilots with other seeds find how many directions are needed; the last trial is of the rule itself. */
static int sample_rule(lb_trial *trial, lb_mode_request request, lb_rule *rule, lb_report *report) {
    const lb_shape *shape = trial->survey->shape;
    rule->kind = LB_RULE_SAMPLED;
    rule->band = (lb_band){request.mode, request.mode, shape->lattice, LB_REPLICATES, PILOT_DIRECTIONS};
    if (!lb_band_sky_build(&rule->band_sky, &rule->band, shape, request.tolerance))
        return LB_NO_MEMORY(report);

    /* Scattered directions share no points, and cost about twice as much as those of a grid. */
    const double affordable = request.seconds / (2 * LB_REPLICATES * lb_trial_node_seconds(shape->loop));
    lb_rates scatter;
    double directions = INFINITY;
    for (uint64_t seed = 1; 8 * (double)rule->band.directions < directions; seed++) {
        if (seed > 1)
            rule->band.directions *= 4;
        LB_TRY(try_replicates(trial, rule, seed, &scatter, report));

        const double allowed = SAMPLED_SHARE * request.tolerance * rule->trial.power + DBL_MIN;
        const double excess = lb_rates_worst_error(&scatter, lb_lever_arm(shape->loop)) / allowed;
        directions = (double)rule->band.directions * excess * excess;
        rule->missed = !(directions <= affordable);
        if (rule->missed)
            directions = directions < 4 * affordable ? affordable : HOPELESS_SHARE * affordable;
    }

    rule->band.directions = (size_t)lb_max(directions, PILOT_DIRECTIONS);
    LB_TRY(try_replicates(trial, rule, 0, &scatter, report));
    set_errors(rule, &scatter);
    return LB_OK;
}

static int start_rule(lb_survey *survey, int thread, double mode, lb_rule *rule, lb_report *report) {
    lb_engine *engine = survey->surveyor[thread == LB_ALL_THREADS ? 0 : thread].engine;
    double floor = 0;
    if (mode != LB_ALL_MODES)
        LB_TRY(lb_engine_floor(engine, mode, &floor, report));

    lb_rule_free(rule);
    rule->reach = lb_reach_of(survey->shape, mode, floor);
    return LB_OK;
}

int lb_survey_sum(lb_survey *survey, int thread, lb_mode_request request, lb_rule *rule, lb_report *report) {
    const lb_loop *loop = survey->shape->loop;
    LB_TRY(start_rule(survey, thread, request.mode, rule, report));
    if (fmod(request.mode, survey->shape->lattice) != 0)
        return LB_OK;

    LB_OWNED lb_trial *trial = lb_trial_create(survey, thread, request.mode);
    if (!trial)
        return LB_NO_MEMORY(report);

    LB_TRY(measure_lit_sky(rule, report));
    const double accuracy = RINGS_MARGIN - log(request.tolerance);
    const double enough = lb_rings_enough(survey->shape->chords.longest, request.mode, accuracy);
    sure_rings sure = {{{enough, enough}, accuracy}, EXACT_RINGS_SHARE};
    rule->kind = LB_RULE_RINGS;
    if (lb_rings_can_be_bounded(survey->shape, request.mode))
        LB_TRY(bound_rings(trial, request, rule, &sure, report));
    const double sure_seconds = rings_seconds(rule, &sure.rings);

    /* A kinked mover's fringes cover the sky, so only a smooth loop can do with coarser rings. */
    if (lb_loop_is_smooth(loop)) {
        const double worthwhile =
            lb_min(sure_seconds * (request.wanted >= LB_PLANNING_SUM ? 2 : 1), request.seconds) /
            lb_square(WORTH_OF_TRIALS);
        rule->rings = (lb_rings){.accuracy = accuracy};
        LB_TRY(guess_rings(rule, worthwhile, &rule->rings, report));

        bool agreed = false;
        if (rings_seconds(rule, &rule->rings) < worthwhile)
            LB_TRY(fit_rings(trial, request, enough, rule, &agreed, report));
        if (agreed)
            return LB_OK;
    }

    /* Sampling to the tolerance takes about 20 / tolerance^2 directions, and as many again in its trial. */
    const double sampled_seconds = 40 / lb_square(request.tolerance) * lb_trial_node_seconds(loop);
    if (sure_seconds <= lb_min(request.seconds, request.in_a_fit ? INFINITY : sampled_seconds))
        return adopt_sure_rings(trial, request, &sure, rule, report);

    rule->missed = true;
    return request.in_a_fit ? LB_OK : sample_rule(trial, request, rule, report);
}

int lb_survey_multiorder(lb_survey *survey, int thread, double mode, bool of_band, lb_rule *rule,
                         lb_report *report) {
    if (of_band) {
        LB_TRY(start_rule(survey, thread, mode, rule, report));
        rule->kind = LB_RULE_MULTIORDER;
        rule->fineness = LEAST_FINENESS / 2;
        return LB_OK;
    }

    LB_SCOPED(lb_rule_free) lb_rule reference = {0};
    const double tolerance = lb_max(survey->settings.tolerance, MAP_TOLERANCE / 10);
    LB_TRY(lb_survey_sum(survey, thread, (lb_mode_request){mode, tolerance, REFERENCE_SECONDS, LB_FULL_SUM},
                         &reference, report));

    LB_TRY(start_rule(survey, thread, mode, rule, report));
    LB_OWNED lb_trial *trial = lb_trial_create(survey, thread, mode);
    if (!trial)
        return LB_NO_MEMORY(report);

    rule->kind = LB_RULE_MULTIORDER;
    for (rule->fineness = LEAST_FINENESS;; rule->fineness *= 2) {
        LB_TRY(try_rule(trial, rule, report));
        const double apart =
            worst_distance(&rule->trial, &reference.trial, lb_lever_arm(survey->shape->loop));
        if (apart <= lb_max(MAP_TOLERANCE * rule->trial.power, reference.trial.power_err) ||
            trial->nodes >= MOST_CELLS)
            break;
    }

    lb_rates error = reference.trial;
    for (lb_quantity quantity = 0; quantity < LB_QUANTITIES; quantity++)
        lb_rates_add_error(&error, quantity, lb_rates_distance(&rule->trial, &reference.trial, quantity));
    set_errors(rule, &error);
    return LB_OK;
}

int lb_survey_time_domain(lb_survey *survey, double seconds, lb_rule *rule, lb_report *report) {
    /* The rest of the tolerance is left for rounding. */
    static const double CELLS_SHARE = 0.95;
    const lb_loop *loop = survey->shape->loop;
    const double tolerance = survey->settings.tolerance;
    LB_TRY(start_rule(survey, LB_ALL_THREADS, LB_ALL_MODES, rule, report));
    rule->kind = LB_RULE_CELLS;

    /* The trials take some twice the nodes of the rule, and the sum itself takes them once more. */
    const lb_cells_goal goal = {CELLS_SHARE * tolerance, lb_lever_arm(loop),
                                seconds / (3 * lb_time_domain_seconds(loop, tolerance))};
    lb_rates sum;
    LB_TRY(lb_cells_adapt(&rule->cells, &rule->reach, &(lb_probe){lb_survey_probe_time_domain, survey}, goal,
                          &sum, report));

    rule->trial = sum;
    lb_rates_clear_errors(&rule->trial);
    set_errors(rule, &sum);
    rule->missed = lb_rates_worst_error(&sum, goal.lever) > tolerance * sum.power;
    return LB_OK;
}
