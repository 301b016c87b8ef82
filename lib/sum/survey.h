/* Chooses the directions for a sum over the sky, from the loop and the mode alone. A rule is tried on
 * the power before it is chosen, so its error is measured and not assumed. */
#ifndef LB_SURVEY_H
#define LB_SURVEY_H

#include "flux/time_domain.h"
#include "method/engine.h"
#include "sky/cells.h"
#include "sky/rings.h"

typedef enum { LB_RULE_SILENT, LB_RULE_RINGS, LB_RULE_CELLS, LB_RULE_MULTIORDER } lb_rule_kind;

/* Start from {0}. */
typedef struct {
    lb_rule_kind kind;
    lb_reach reach;
    lb_rings rings;
    double fineness; /* of a multi-order map */
    lb_cells cells;
    lb_rates trial; /* the power and momentum that the rule gave, with their errors, if it was tried */
    double seconds; /* the nominal cost of its trials */
    double error;   /* relative to the power */
} lb_rule;

void lb_rule_free(lb_rule *rule);
int lb_rule_visit(const lb_rule *rule, const lb_visitor *visitor) LB_MUST_USE;

typedef struct {
    lb_engine *engine;
    lb_time_domain whole;
    lb_result *results;
} lb_surveyor;

typedef struct {
    const lb_shape *shape;
    lb_settings settings;
    int threads;
    lb_surveyor *surveyor; /* one for each thread */
} lb_survey;

/* `settings` gives the tolerance, the goal, the power scale and the vector path. */
int lb_survey_init(lb_survey *survey, const lb_shape *shape, const lb_settings *settings, int threads,
                   lb_report *report) LB_MUST_USE;
void lb_survey_free(lb_survey *survey);

/* In place of a thread's number: share this one rule among all threads. */
#define LB_ALL_THREADS (-1)

typedef struct {
    double mode;      /* or LB_ALL_MODES */
    double tolerance; /* relative to the power */
    double effort;    /* 1 allows some ten seconds of one core before a rule settles for less */
    bool must_try;    /* even a rule that is known to be enough */
} lb_request;

int lb_survey_sum(lb_survey *survey, int thread, lb_request request, lb_rule *rule,
                  lb_report *report) LB_MUST_USE;
int lb_survey_multiorder(lb_survey *survey, int thread, double mode, lb_rule *rule,
                         lb_report *report) LB_MUST_USE;

#endif
