/* A loop that repeats itself radiates only in the multiples of some number. Any other mode needs one
 * direction. */
#include "grid/rule.h"

static int adapt(lb_trial *trial, lb_mode_request request, lb_rule *rule, bool *serves, lb_report *report) {
    (void)trial;
    (void)report;
    *serves = fmod(request.mode, rule->reach.shape->lattice) != 0;
    return LB_OK;
}

static int visit(const lb_rule *rule, const lb_node_receiver *receiver) {
    (void)rule;
    return lb_send_node(receiver, (lb_node){M_PI_2, 0, 4 * M_PI, 0});
}

const lb_rule_kind lb_silent_rule = {0, adapt, visit};
