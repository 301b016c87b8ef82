#include "cli/physics.h"

#include "base/limits.h"
#include "base/number.h"

int lb_option_positive(const lb_call *call, const char *name, double *value, lb_report *report) {
    LB_TRY(lb_option_number(call, name, value, report));
    return lb_options_need(call, name, *value > 0, "a positive number", report);
}

int lb_option_length(const lb_call *call, const char *name, double *metres, lb_report *report) {
    const char *text = lb_option_text(call, name);
    return text ? lb_about_option(name, lb_length_parse(text, metres, report), report) : LB_OK;
}

int lb_option_time(const lb_call *call, const char *name, double *seconds, lb_report *report) {
    const char *text = lb_option_text(call, name);
    if (text && !(lb_time_is(text, seconds) && *seconds >= 0))
        return LB_REFUSE(
            report,
            "--%s: give a time that is not negative, with its unit: s, min, h, d, yr, kyr, Myr or Gyr", name);
    return LB_OK;
}

int lb_option_tolerance(const lb_call *call, double *tolerance, lb_report *report) {
    LB_TRY(lb_option_number(call, "tol", tolerance, report));
    return lb_option_text(call, "tol")
               ? lb_about_option("tol", lb_tolerance_check(*tolerance, report), report)
               : LB_OK;
}

int lb_option_list(const lb_call *call, const char *name, const char *otherwise, lb_doubles *list,
                   lb_report *report) {
    const char *text = lb_option_text(call, name);
    if (!text && !otherwise)
        return LB_REFUSE(report, "give --%s; see --help", name);
    return lb_about_option(name, lb_list_parse(text ? text : otherwise, list, report), report);
}

int lb_option_source(const lb_call *call, lb_loop_source *source, lb_report *report) {
    LB_TRY(lb_option_number(call, "gmu", &source->gmu, report));
    LB_TRY(
        lb_options_need(call, "gmu", source->gmu > 0 && source->gmu < 1, "a number between 0 and 1", report));
    if (source->gmu > LB_GREATEST_TENSION)
        lb_notice(report, "warning: G mu is over %g, and every formula here is of first order in it",
                  LB_GREATEST_TENSION);

    LB_TRY(lb_options_exclusive(call, "distance redshift", report));
    LB_TRY(lb_option_length(call, "length", &source->length, report));
    LB_TRY(lb_option_length(call, "distance", &source->distance, report));
    return lb_option_positive(call, "redshift", &source->redshift, report);
}

int lb_option_network(const lb_call *call, lb_network_model *network, lb_report *report) {
    lb_universe *universe = &network->universe;
    const struct {
        const char *name;
        double *value;
    } parameters[] = {{"hubble", &universe->h},
                      {"omega-m", &universe->omega_matter},
                      {"omega-r", &universe->omega_radiation},
                      {"temperature", &universe->temperature},
                      {"reconnection", &network->reconnection},
                      {"loop-size", &network->loop_size},
                      {"metastable", &network->root_kappa}};
    for (size_t i = 0; i < LB_COUNT(parameters); i++)
        LB_TRY(lb_option_positive(call, parameters[i].name, parameters[i].value, report));

    universe->model = lb_option_text(call, "model");
    universe->fixed_freedom = lb_option_text(call, "fixed-dof") != NULL;
    return LB_OK;
}
