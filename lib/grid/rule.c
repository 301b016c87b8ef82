#include "grid/rule.h"

static void drop_kind(lb_rule *rule) {
    if (rule->state && rule->kind->release)
        rule->kind->release(rule->state);
    free(rule->state);
    rule->state = NULL;
    rule->kind = NULL;
}

void lb_rule_free(lb_rule *rule) {
    drop_kind(rule);
    *rule = (lb_rule){0};
}

int lb_rule_try(lb_trial *trial, lb_rule *rule, lb_report *report) {
    const lb_node_receiver receiver = lb_trial_begin(trial, report);
    LB_TRY(lb_rule_visit(rule, &receiver));
    LB_TRY(lb_trial_finish(trial, report));

    rule->trial = trial->sum;
    rule->seconds += trial->nodes * lb_trial_node_seconds(rule->reach.shape->loop);
    return LB_OK;
}

void lb_rule_set_errors(lb_rule *rule, const lb_rates *error) {
    for (lb_quantity quantity = 0; quantity < LB_QUANTITIES; quantity++) {
        const double own = lb_rates_error(error, quantity);
        rule->error[quantity] = rule->trial.power > 0 ? own / rule->trial.power : 0;
        lb_rates_add_error(&rule->trial, quantity, own);
    }
}

/* `kinds` ends with NULL. */
static int take_first_that_serves(const lb_rule_kind *const *kinds, lb_trials *trials, int thread,
                                  lb_mode_request request, lb_rule *rule, lb_report *report) {
    double floor;
    LB_TRY(lb_engine_floor(trials->tables[thread == LB_ALL_THREADS ? 0 : thread].engine, request.mode, &floor,
                           report));
    lb_rule_free(rule);
    rule->reach = lb_reach_of(trials->shape, request.mode, floor);

    LB_OWNED lb_trial *trial = lb_trial_create(trials, thread, request.mode);
    for (; *kinds; kinds++) {
        rule->kind = *kinds;
        rule->state = calloc(1, rule->kind->state_size + 1);
        if (!trial || !rule->state)
            return LB_NO_MEMORY(report);

        bool serves = false;
        LB_TRY(rule->kind->adapt(trial, request, rule, &serves, report));
        if (serves)
            return LB_OK;
        drop_kind(rule);
    }
    return LB_OK;
}

int lb_rule_for_sum(lb_trials *trials, int thread, lb_mode_request request, lb_rule *rule,
                    lb_report *report) {
    static const lb_rule_kind *const kinds[] = {&lb_silent_rule, &lb_rings_rule, &lb_sampled_rule, NULL};
    return take_first_that_serves(kinds, trials, thread, request, rule, report);
}

int lb_rule_for_map(lb_trials *trials, int thread, lb_mode_request request, lb_rule *rule,
                    lb_report *report) {
    static const lb_rule_kind *const kinds[] = {&lb_multiorder_rule, NULL};
    return take_first_that_serves(kinds, trials, thread, request, rule, report);
}
