/* A rule of HEALPix cells, which are small where the beam is narrow. */
#include "flux/flux.h"
#include "grid/rule.h"
#include "sky/healpix.h"

/* The state is the number of cells to the beam's scale. */
static int visit(const lb_rule *rule, const lb_node_receiver *receiver) {
    return lb_multiorder_visit(&rule->reach, *(const double *)rule->state, receiver);
}

static int adapt(lb_trial *trial, lb_mode_request request, lb_rule *rule, bool *serves, lb_report *report) {
    double *fineness = rule->state;
    *serves = true;
    *fineness = LB_MULTIORDER_FINENESS / 2;
    if (request.wanted == LB_NO_SUM)
        return LB_OK;

    LB_SCOPED(lb_rule_free) lb_rule reference = {0};
    request.tolerance = lb_max(request.tolerance, LB_MULTIORDER_TOLERANCE / 10);
    LB_TRY(lb_rule_for_sum(trial->trials, trial->thread, request, &reference, report));

    double apart;
    do {
        *fineness *= 2;
        LB_TRY(lb_rule_try(trial, rule, report));
        apart =
            lb_rates_worst_distance(&rule->trial, &reference.trial, lb_lever_arm(rule->reach.shape->loop));
    } while (apart > lb_max(LB_MULTIORDER_TOLERANCE * rule->trial.power, reference.trial.power_err) &&
             trial->nodes < LB_MULTIORDER_MOST_CELLS);

    lb_rates error = reference.trial;
    for (lb_quantity quantity = 0; quantity < LB_QUANTITIES; quantity++)
        lb_rates_add_error(&error, quantity, lb_rates_distance(&rule->trial, &reference.trial, quantity));
    lb_rule_set_errors(rule, &error);
    return LB_OK;
}

const lb_rule_kind lb_multiorder_rule = {sizeof(double), adapt, visit};
