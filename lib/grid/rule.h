/* The directions and weights for one mode's sum over the sky. Each kind of rule is a file. docs/methods.md
 * describes them, under "One mode over the sky". */
#ifndef LB_RULE_H
#define LB_RULE_H

#include "grid/trial.h"

/* A multi-order map has FINENESS cells to the beam's scale, which makes a good picture. That is doubled, up
 * to MOST_CELLS, until its sum is good to TOLERANCE. Each doubling makes the file four times as large. */
#define LB_MULTIORDER_FINENESS 8.0
#define LB_MULTIORDER_MOST_CELLS 250000.0
#define LB_MULTIORDER_TOLERANCE 3e-4

/* Which sum the caller needs in lb_rule.trial. A rule that is proved by a bound would otherwise make none. */
typedef enum {
    LB_NO_SUM,
    LB_ROUGH_SUM,    /* to a few tens of per cent */
    LB_PLANNING_SUM, /* almost surely to the tolerance */
    LB_FULL_SUM      /* the rule's own */
} lb_wanted_sum;

typedef struct {
    double mode;
    double tolerance; /* relative to the power */
    double seconds;   /* nominal, of one core, before the rule settles for less */
    lb_wanted_sum wanted;
    bool in_a_fit; /* the mode is for a fit, which cannot use a rule that misses; so sampling is not tried */
} lb_mode_request;

typedef struct lb_rule lb_rule;

typedef struct {
    size_t state_size; /* its private state starts as zeros */

    /* Shapes the rule to the request, and sets *serves if this kind is fit for it. */
    int (*adapt)(lb_trial *trial, lb_mode_request request, lb_rule *rule, bool *serves, lb_report *report);
    int (*visit)(const lb_rule *rule, const lb_node_receiver *receiver);
    void (*release)(void *state); /* NULL if the state owns no memory */
} lb_rule_kind;

extern const lb_rule_kind lb_silent_rule, lb_rings_rule, lb_sampled_rule, lb_multiorder_rule;

/* Start from {0}. */
struct lb_rule {
    const lb_rule_kind *kind; /* NULL if none would serve */
    void *state;
    lb_reach reach;

    lb_rates trial;              /* what the rule gave, with all its errors, if it was tried */
    double error[LB_QUANTITIES]; /* the sky's, relative to the power */
    double seconds;              /* the nominal cost of its trials */
};

void lb_rule_free(lb_rule *rule);

/* The first kind that serves a sum. */
int lb_rule_for_sum(lb_trials *trials, int thread, lb_mode_request request, lb_rule *rule,
                    lb_report *report) LB_MUST_USE;

/* A multi-order map, whose error is its distance from such a sum. With LB_NO_SUM it is only laid out for the
 * mode's beam, as a band's map needs. */
int lb_rule_for_map(lb_trials *trials, int thread, lb_mode_request request, lb_rule *rule,
                    lb_report *report) LB_MUST_USE;

static inline int lb_rule_visit(const lb_rule *rule, const lb_node_receiver *receiver) {
    return rule->kind->visit(rule, receiver);
}

/* Helpers for each kind of rule. The first function sums the mode on the rule as it stands. The second
 * records the sky's errors, which `error` holds, and adds them to the trial's. */
int lb_rule_try(lb_trial *trial, lb_rule *rule, lb_report *report) LB_MUST_USE;
void lb_rule_set_errors(lb_rule *rule, const lb_rates *error);

#endif
