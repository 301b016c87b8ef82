/* Small sums with seeds of their own, which measure each band's power, scatter and cost. */
#ifndef LB_PILOT_H
#define LB_PILOT_H

#include "band/plan.h"

/* What the pilot knows of one band. Variance and cost are for one direction in each replicate. */
typedef struct {
    double directions; /* of its last pilot */
    double wanted;     /* of its next, or 0 */
    double power, variance, seconds;
    double own_variance; /* as its own pilot measured it, before discount_luck raises it */
    double exact_seconds;
    lb_rates share[LB_REPLICATES];
    lb_comb_cost share_cost[LB_REPLICATES];
} lb_band_pilot;

typedef struct {
    const lb_sampling_request *request;
    lb_sampling *sampling;
    LB_LIST(lb_band_pilot) pilot;
    lb_comb_engine *engine; /* one for each thread */
    int round;
    double power;
    double goal; /* of the search in hand: a variance, or seconds */
} lb_pilots;

/* Cuts the request's modes into bands, and runs a first pilot of each. Start with the first two members set.
 */
int lb_pilots_start(lb_pilots *p, lb_report *report) LB_MUST_USE;
/* Runs the pilot of each band that wants one. */
int lb_pilots_run(lb_pilots *p, lb_report *report) LB_MUST_USE;
void lb_pilots_free(lb_pilots *p);

#endif
