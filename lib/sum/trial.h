/* Sums one mode's flux over some directions, so that a rule can be tried before it is chosen. */
#ifndef LB_TRIAL_H
#define LB_TRIAL_H

#include "flux/time_domain.h"
#include "method/engine.h"
#include "sky/reach.h"

/* One thread's tables. */
typedef struct {
    lb_engine *engine;
    lb_time_domain time_domain;
    lb_result *results;
} lb_surveyor;

/* Start from {0}. */
typedef struct {
    const lb_shape *shape;
    lb_settings settings;
    int threads;
    lb_surveyor *surveyor;
} lb_survey;

/* `settings` gives the tolerance, the goal, the power scale and the vector path. */
int lb_survey_init(lb_survey *survey, const lb_shape *shape, const lb_settings *settings, int threads,
                   lb_report *report) LB_MUST_USE;
void lb_survey_free(lb_survey *survey);

/* In place of a thread's number: share the work among all threads. */
#define LB_ALL_THREADS (-1)

/* Directions gather in a batch, which is evaluated in parts of a fixed size, so that the sum does not depend
 * on the number of threads. */
enum { LB_TRIAL_PART = 128, LB_TRIAL_PARTS = 32 };

typedef struct {
    lb_survey *survey;
    int thread;
    double mode;
    lb_rates sum;
    double nodes; /* in the sum so far */
    size_t waiting;
    lb_node node[LB_TRIAL_PARTS * LB_TRIAL_PART];
    lb_rates part[LB_TRIAL_PARTS];
} lb_trial;

/* The caller frees it. NULL: out of memory. */
lb_trial *lb_trial_create(lb_survey *survey, int thread, double mode);

/* Starts a new sum, of the nodes that the visitor is given until lb_trial_finish. */
lb_visitor lb_trial_begin(lb_trial *trial, lb_report *report);
int lb_trial_finish(lb_trial *trial, lb_report *report) LB_MUST_USE;

/* An lb_probe for the flux of all modes together; its context is a survey. */
int lb_survey_probe_time_domain(void *survey, const lb_node *nodes, size_t count, lb_rates *flux,
                                lb_rates *bias, lb_report *report);

/* Nominal seconds for one direction of a trial. It sets budgets, so it is a formula and no measurement. */
double lb_trial_node_seconds(const lb_loop *loop);

#endif
