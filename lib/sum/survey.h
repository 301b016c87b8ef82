/* Chooses the directions for one mode's sum over the sky, from the loop and the mode alone.
 * docs/methods.md describes the four kinds of rule, under "One mode over the sky". */
#ifndef LB_SURVEY_H
#define LB_SURVEY_H

#include "sum/rule.h"
#include "sum/trial.h"

/* What the caller needs in lb_rule.trial, even from a rule that is known to be enough. */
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
    bool in_a_fit; /* where a rule that misses is of no use, so nothing is spent on sampling */
} lb_mode_request;

int lb_survey_sum(lb_survey *survey, int thread, lb_mode_request request, lb_rule *rule,
                  lb_report *report) LB_MUST_USE;

/* A multi-order map, whose error is its distance from a sum by lb_survey_sum. The map `of_band` is laid out
 * for the beam of this mode, with no trials. */
int lb_survey_multiorder(lb_survey *survey, int thread, double mode, bool of_band, lb_rule *rule,
                         lb_report *report) LB_MUST_USE;

/* The sum over all modes of a kinked loop, on adaptive cells. */
int lb_survey_time_domain(lb_survey *survey, double seconds, lb_rule *rule, lb_report *report) LB_MUST_USE;

#endif
