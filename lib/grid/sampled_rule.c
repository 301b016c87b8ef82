/* A rule of random directions, drawn where the mode is bright, for fringes that are too fine to resolve. */
#include "base/estimate.h"
#include "flux/flux.h"
#include "grid/rule.h"
#include "sky/samples.h"

/* The share of the tolerance that a sampled sky plans for, which leaves room for an unlucky pilot. The time
 * goes as its inverse square. */
static const double SAMPLED_SKY_SHARE = 0.6;

/* Directions in each replicate of the first pilot. */
enum { PILOT_DIRECTIONS = 64 };

/* Sampling gains little from a longer run, so a rule that will miss its tolerance anyway takes only this
 * share of its time. */
static const double HOPELESS_SHARE = 0.15;

typedef struct {
    lb_density density;
    size_t directions; /* of each replicate */
} sample;

static int visit_replicate(const lb_rule *rule, size_t replicate, uint64_t seed,
                           const lb_node_receiver *receiver) {
    const sample *s = rule->state;
    lb_sample_lattice lattice =
        lb_sample_lattice_of(&s->density, s->directions, seed, rule->reach.mode, replicate);

    for (size_t i = 0; i < s->directions; i++) {
        double unused;
        lb_node node = lb_sample_lattice_point(&lattice, i, &unused);
        node.weight /= (double)s->directions * LB_REPLICATES;
        LB_TRY(lb_send_node(receiver, node));
    }
    return LB_OK;
}

static int visit(const lb_rule *rule, const lb_node_receiver *receiver) {
    for (size_t replicate = 0; replicate < LB_REPLICATES; replicate++)
        LB_TRY(visit_replicate(rule, replicate, 0, receiver));
    return LB_OK;
}

static int try_replicates(lb_trial *trial, lb_rule *rule, uint64_t seed, lb_rates *scatter,
                          lb_report *report) {
    lb_rates share[LB_REPLICATES];
    for (size_t r = 0; r < LB_REPLICATES; r++) {
        const lb_node_receiver receiver = lb_trial_begin(trial, report);
        LB_TRY(visit_replicate(rule, r, seed, &receiver));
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
static int adapt(lb_trial *trial, lb_mode_request request, lb_rule *rule, bool *serves, lb_report *report) {
    const lb_shape *shape = rule->reach.shape;
    sample *s = rule->state;
    *serves = !request.in_a_fit;
    if (!*serves)
        return LB_OK;

    s->directions = PILOT_DIRECTIONS;
    if (!lb_density_build(&s->density, shape, request.mode))
        return LB_NO_MEMORY(report);

    /* Scattered directions share no points, and cost about twice as much as those of a grid. */
    const double affordable = request.seconds / (2 * LB_REPLICATES * lb_trial_node_seconds(shape->loop));
    lb_rates scatter;
    double directions = INFINITY;
    for (uint64_t seed = 1; 8 * (double)s->directions < directions; seed++) {
        if (seed > 1)
            s->directions *= 4;
        LB_TRY(try_replicates(trial, rule, seed, &scatter, report));

        const double allowed = SAMPLED_SKY_SHARE * request.tolerance * rule->trial.power + DBL_MIN;
        const double excess = lb_rates_worst_error(&scatter, lb_lever_arm(shape->loop)) / allowed;
        directions = (double)s->directions * excess * excess;
        if (!(directions <= affordable))
            directions = directions < 4 * affordable ? affordable : HOPELESS_SHARE * affordable;
    }

    s->directions = (size_t)lb_max(directions, PILOT_DIRECTIONS);
    LB_TRY(try_replicates(trial, rule, 0, &scatter, report));
    lb_rule_set_errors(rule, &scatter);
    return LB_OK;
}

static void release(void *state) {
    free(((sample *)state)->density.item);
}

const lb_rule_kind lb_sampled_rule = {sizeof(sample), adapt, visit, release};
