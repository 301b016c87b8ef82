/* A rule of Gauss-Legendre rings. They resolve every fringe, or follow a bound, or are refined until trials
 * agree, whichever is the cheapest. */
#include "base/random.h"
#include "flux/flux.h"
#include "grid/bounded_rings.h"
#include "grid/fringes.h"
#include "grid/rule.h"

/* Rings that resolve every fringe are designed for exp(-MARGIN) of the tolerance, and state SHARE of it,
 * which also covers the dark sky that they leave out. A larger margin adds a few rings. */
static const double EXACT_RINGS_MARGIN = 2;
static const double EXACT_RINGS_SHARE = 0.125;

/* Bounded rings state RINGS_SHARE of the tolerance, of which the bound itself gets BOUND_SHARE. The bound
 * lies SLACK e-foldings or more above the true error on the loops of tests/unit/rings.c, and a sum that only
 * guides a plan spends that. Smaller shares add rings. */
static const double BOUNDED_RINGS_SHARE = 0.35;
static const double BOUND_SHARE = 0.2;
static const double SLACK_OF_THE_BOUND = 4;

/* Coarser rings are tried in turn, each turned at random and REFINEMENT times finer than the last. They pass
 * if the last trial is within 1 / LAST_CHANGE of the tolerance from the one before, and 1 / EARLIER_CHANGE
 * from the one before that. Where fringes alias, trials are independent noise, and pass by luck in under 1%
 * of the cases that matter. Smaller factors pass sooner and lie more often. They then state SHARE of the
 * tolerance. */
static const double RINGS_REFINEMENT = 1.1;
static const double LATE_RINGS_REFINEMENT = 1.25;
static const double LAST_CHANGE_FACTOR = 10;
static const double EARLIER_CHANGE_FACTOR = 3;
static const double TRIED_RINGS_SHARE = 0.6;

/* The fitted rings' first degree is BEAM_DEGREE accuracy^(2/3) over the beam's width, since the transform of
 * an Airy function falls as the exponential of a cube. Below FIRST_BEAMED_MODE there is no beam, and it is
 * DEGREE_FOR_A_MODE times the mode. All are fitted on the paper's loops: too low costs further trials, and
 * too high wastes nodes. */
static const double BEAM_DEGREE = 2;
static const double FIRST_BEAMED_MODE = 32;
static const double DEGREE_FOR_A_MODE = 2.2;

/* The rounding error of a long sum, relative to its power. */
static const double ROUNDING = 1e-14;

/* The bound on the error is compared with a rough sum, which is taken on rings of ROUGH_DEGREE, or
 * ROUGH_DEGREE_FOR_A_BEAM over the beam's width. */
static const double ROUGH_DEGREE = 12;
static const double ROUGH_DEGREE_FOR_A_BEAM = 5;

/* Three trials and the sum itself cost as much as exact rings that are this many times finer than the first
 * trial. */
static const double WORTH_OF_TRIALS = 2.3;

/* Sampling takes about 20 / tolerance^2 directions, and as many again in its trial. */
static const double SAMPLES_AT_UNIT_TOLERANCE = 40;

typedef struct {
    lb_rule *rule;
    lb_rings *rings;  /* its state */
    double lit_nodes; /* of any rings, over the product of their degrees */
} rings_search;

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
static int measure_lit_sky(rings_search *search, lb_report *report) {
    static const double LEAST_DEGREE = 40;
    static const double DEGREE_FOR_A_BEAM = 4;
    double degree = LEAST_DEGREE;
    if (lb_loop_is_smooth(search->rule->reach.shape->loop))
        degree = lb_max(degree, DEGREE_FOR_A_BEAM / search->rule->reach.width);
    else if (!lb_loop_is_polygon(search->rule->reach.shape->loop))
        degree = lb_clamp(DEGREE_FOR_A_BEAM * cbrt(search->rule->reach.mode), degree, 10 * degree);

    double nodes = 0;
    LB_TRY(lb_rings_visit(&search->rule->reach, &(lb_rings){{degree, degree}, 1},
                          &(lb_node_receiver){count_node, &nodes, report}));
    search->lit_nodes = nodes / (degree * degree);
    return LB_OK;
}

/* The nominal cost of a sum on these rings. */
static double rings_seconds(const rings_search *search, const lb_rings *rings) {
    const double nodes = search->lit_nodes * rings->degree[0] * rings->degree[1] * lb_max(rings->copies, 1);
    return nodes * lb_trial_node_seconds(search->rule->reach.shape->loop);
}

/* Rings whose error is known from a bound, with no trials; and that error, as a share of the tolerance. */
typedef struct {
    lb_rings rings;
    double share;
    double rough_power; /* 0 if it was not needed */
} proven_rings;

/* Replaces *proven by bounded rings if those are cheaper. */
static int bound_rings(lb_trial *trial, lb_mode_request request, rings_search *search, proven_rings *proven,
                       lb_report *report) {
    const double degree = lb_max(ROUGH_DEGREE, ROUGH_DEGREE_FOR_A_BEAM / search->rule->reach.width);
    uint64_t state = lb_random_branch(0, request.mode);
    *search->rings = (lb_rings){{degree, degree}, 1, .turn = lb_random(&state)};
    LB_TRY(lb_rule_try(trial, search->rule, report));

    const double allowed =
        BOUND_SHARE * request.tolerance * (search->rule->trial.power - search->rule->trial.power_err);
    if (!(allowed > 0))
        return LB_OK;

    lb_rings bounded;
    if (!lb_rings_bound(search->rule->reach.shape, lb_kernels_for(trial->trials->settings.simd), request.mode,
                        allowed, proven->rings.accuracy, &bounded))
        return LB_NO_MEMORY(report);

    if (rings_seconds(search, &bounded) < rings_seconds(search, &proven->rings))
        *proven = (proven_rings){bounded, BOUNDED_RINGS_SHARE};
    proven->rough_power = search->rule->trial.power;
    return LB_OK;
}

static int adopt_proven_rings(lb_trial *trial, lb_mode_request request, const proven_rings *proven,
                              rings_search *search, lb_report *report) {
    *search->rings = proven->rings;
    if (request.wanted == LB_PLANNING_SUM && proven->rings.latitudes > 0)
        *search->rings =
            lb_rings_loosen(&proven->rings, search->rule->reach.shape, request.mode, SLACK_OF_THE_BOUND);

    search->rule->trial = (lb_rates){.power = proven->rough_power};
    if (request.wanted >= LB_PLANNING_SUM || (request.wanted == LB_ROUGH_SUM && proven->rough_power == 0))
        LB_TRY(lb_rule_try(trial, search->rule, report));

    *search->rings = proven->rings;
    set_relative_errors(search->rule, proven->share * request.tolerance);
    return LB_OK;
}

/* The rings that a smooth loop's beam and fringes should need. Fringes are not looked for if the beam alone
 * costs over `seconds`. */
static int guess_rings(const rings_search *search, double seconds, lb_rings *rings, lb_report *report) {
    const double own_mode = search->rule->reach.mode / search->rule->reach.shape->lattice;
    const double beam = BEAM_DEGREE * pow(rings->accuracy, 2. / 3) / search->rule->reach.width;

    double degree = beam;
    if (own_mode < FIRST_BEAMED_MODE)
        degree = lb_min(DEGREE_FOR_A_MODE * own_mode + rings->accuracy + 2, 2 * beam);
    rings->degree[0] = degree;
    rings->degree[1] = degree;

    if (own_mode < FIRST_BEAMED_MODE || rings_seconds(search, rings) > seconds)
        return LB_OK;
    if (lb_fringes_seconds(&search->rule->reach, search->lit_nodes) < lb_square(WORTH_OF_TRIALS) * seconds)
        return lb_fringes_widen(&search->rule->reach, rings, report);

    rings->degree[0] = INFINITY; /* the search alone would cost more than it could save */
    return LB_OK;
}

/* Refines the rule's rings until three trials agree, they reach `limit`, or the time is up. */
static int refine_rings(lb_trial *trial, lb_mode_request request, double limit, rings_search *search,
                        bool *agreed, lb_report *report) {
    /* In a total, a mode that is fainter than a hundredth of the cusps' law needs fewer digits. */
    const lb_shape *shape = trial->trials->shape;
    const double faint =
        trial->trials->settings.power_scale * pow(request.mode / shape->lattice, -4. / 3) / 100;
    const double lever = lb_lever_arm(shape->loop);
    uint64_t state = lb_random_branch(0, request.mode);
    lb_rates earlier[2] = {{0}, {0}};

    lb_rings checked = *search->rings;

    double *degree = search->rings->degree;
    for (int pass = 0; lb_min(degree[0], degree[1]) < limit && search->rule->seconds < request.seconds;
         pass++) {
        search->rings->turn = lb_random(&state);
        LB_TRY(lb_rule_try(trial, search->rule, report));

        /* No finer grid can mend the errors of the integrals. */
        const lb_rates *last = &search->rule->trial;
        const double allowed = lb_max(request.tolerance * lb_max(last->power, faint), last->power_err / 2);
        const bool settled =
            pass >= 1 && LAST_CHANGE_FACTOR * lb_rates_worst_distance(last, &earlier[1], lever) <= allowed;
        const bool confirmed =
            pass >= 2 && EARLIER_CHANGE_FACTOR * lb_rates_worst_distance(last, &earlier[0], lever) <= allowed;
        *agreed = settled && (confirmed || request.in_a_fit);
        if (*agreed) {
            const double error = TRIED_RINGS_SHARE * allowed + ROUNDING * last->power;
            lb_rule_set_errors(search->rule,
                               &(lb_rates){.power_err = error, .pdot_err = error, .ldot_err = lever * error});
            if (request.in_a_fit)
                *search->rings = checked;
            return LB_OK;
        }

        checked = *search->rings;
        earlier[0] = earlier[1];
        earlier[1] = *last;
        for (int axis = 0; axis < 2; axis++)
            degree[axis] = (pass < 4 ? RINGS_REFINEMENT : LATE_RINGS_REFINEMENT) * degree[axis] + 2;
    }
    return LB_OK;
}

/* Rings coarser than the proven ones, if trials of them are worth their cost and agree. In a fit two trials
 * serve, since a lucky one shows as noise in its panel. */
static int try_coarser_rings(lb_trial *trial, lb_mode_request request, const lb_rings *proven, double enough,
                             rings_search *search, bool *agreed, lb_report *report) {
    const double proven_seconds = rings_seconds(search, proven) * (request.wanted >= LB_PLANNING_SUM ? 2 : 1);
    const double worthwhile = lb_min(proven_seconds, request.seconds) / lb_square(WORTH_OF_TRIALS);

    *search->rings = (lb_rings){.accuracy = proven->accuracy};
    LB_TRY(guess_rings(search, worthwhile, search->rings, report));
    if (rings_seconds(search, search->rings) < worthwhile)
        return refine_rings(trial, request, enough, search, agreed, report);
    return LB_OK;
}

static int adapt(lb_trial *trial, lb_mode_request request, lb_rule *rule, bool *serves, lb_report *report) {
    const lb_shape *shape = rule->reach.shape;
    rings_search search = {rule, rule->state};
    LB_TRY(measure_lit_sky(&search, report));

    const double accuracy = EXACT_RINGS_MARGIN - log(request.tolerance);
    const double enough = lb_rings_enough(shape->chords.longest, request.mode, accuracy);
    proven_rings proven = {{{enough, enough}, accuracy}, EXACT_RINGS_SHARE};
    if (lb_rings_can_be_bounded(shape, request.mode))
        LB_TRY(bound_rings(trial, request, &search, &proven, report));

    /* A kinked mover's fringes cover the sky, so only a smooth loop can do with coarser rings. */
    if (lb_loop_is_smooth(shape->loop))
        LB_TRY(try_coarser_rings(trial, request, &proven.rings, enough, &search, serves, report));
    if (*serves)
        return LB_OK;

    double affordable = request.seconds;
    if (!request.in_a_fit)
        affordable = lb_min(affordable, SAMPLES_AT_UNIT_TOLERANCE / lb_square(request.tolerance) *
                                            lb_trial_node_seconds(shape->loop));
    *serves = rings_seconds(&search, &proven.rings) <= affordable;
    return *serves ? adopt_proven_rings(trial, request, &proven, &search, report) : LB_OK;
}

static int visit(const lb_rule *rule, const lb_node_receiver *receiver) {
    return lb_rings_visit(&rule->reach, rule->state, receiver);
}

const lb_rule_kind lb_rings_rule = {sizeof(lb_rings), adapt, visit};
