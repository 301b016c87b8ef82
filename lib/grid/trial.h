/* Sums one mode's flux over some directions, so that a rule can be tried before it is chosen. */
#ifndef LB_TRIAL_H
#define LB_TRIAL_H

#include "base/rates.h"
#include "method/engine.h"
#include "sky/reach.h"

/* One thread's tables. */
typedef struct {
    lb_engine *engine;
    lb_result *results;
} lb_trial_tables;

/* What the trials of one loop share. Start from {0}. */
typedef struct {
    const lb_shape *shape;
    lb_settings settings;
    int threads;
    lb_trial_tables *tables;
} lb_trials;

/* `settings` gives the tolerance, the goal, the power scale and the vector path. */
int lb_trials_init(lb_trials *trials, const lb_shape *shape, const lb_settings *settings, int threads,
                   lb_report *report) LB_MUST_USE;
void lb_trials_free(lb_trials *trials);

/* A value to pass in place of a thread's number, which means: share the work among all threads. */
#define LB_ALL_THREADS (-1)

/* Directions gather in a batch, which is evaluated in parts of a fixed size, so that the sum does not depend
 * on the number of threads. */
enum { LB_TRIAL_PART = 128, LB_TRIAL_PARTS = 32 };

typedef struct {
    lb_trials *trials;
    int thread;
    double mode;
    lb_rates sum;
    double nodes; /* in the sum so far */
    size_t waiting;
    lb_node node[LB_TRIAL_PARTS * LB_TRIAL_PART];
    lb_rates part[LB_TRIAL_PARTS];
} lb_trial;

/* The caller frees it. NULL: out of memory. */
lb_trial *lb_trial_create(lb_trials *trials, int thread, double mode);

/* Starts a new sum, of the nodes that the receiver is given until lb_trial_finish. */
lb_node_receiver lb_trial_begin(lb_trial *trial, lb_report *report);
int lb_trial_finish(lb_trial *trial, lb_report *report) LB_MUST_USE;

/* Nominal seconds for one direction of a trial. It sets budgets, so it is a formula and no measurement. */
double lb_trial_node_seconds(const lb_loop *loop);

#endif
