/* C(f), what a network's loops give today at frequency f through their first mode, for each unit of its
 * power: C(f) = (2 / f) integral of a^5 n(2a / f, t) dt. Mode m gives C(f / m), so one table for each Gamma G
 * mu serves every mode and frequency. */
#ifndef LB_COSMOS_RESPONSE_H
#define LB_COSMOS_RESPONSE_H

#include <gsl/gsl_spline.h>

#include "cosmos/production.h"

/* A node of the integral over ln a. */
typedef struct {
    double scale, time, weight;
} lb_emission;

/* What does not depend on the tension. Start from {0}. */
typedef struct {
    lb_epochs history;
    lb_births *births;     /* in each epoch */
    double *log_threshold; /* and ln (2a / L), the frequency today of the largest loop then */
    size_t lowest;         /* the epoch at which that is least, which is today unless the vacuum rules */
    lb_emission *emission; /* panel after panel, from the first epoch */
    size_t panels;
} lb_network;

int lb_network_init(lb_network *network, const lb_universe *universe, lb_report *report) LB_MUST_USE;
void lb_network_free(lb_network *network);

/* Start from {0}. */
typedef struct {
    double log_threshold; /* of the frequency, below which C is 0 */
    gsl_spline *spline;
} lb_response;

/* `shrinking` is Gamma G mu, the rate at which a loop loses length. False: out of memory. */
bool lb_response_init(lb_response *response, const lb_network *network, double shrinking,
                      double highest_frequency) LB_MUST_USE;
void lb_response_free(lb_response *response);

/* `place` speeds up a run of nearby calls. */
double lb_response_at(const lb_response *response, double log_frequency, gsl_interp_accel *place);

#endif
