/* C(f), what a network's loops give today at frequency f through their first mode, for each unit of its
 * power: C(f) = (2 / f) integral of a^5 n(2a / f, t) dt. Mode m gives C(f / m), so one table for each Gamma G
 * mu serves every mode and frequency. */
#ifndef LB_COSMOS_RESPONSE_H
#define LB_COSMOS_RESPONSE_H

#include <gsl/gsl_spline.h>

#include "cosmos/density.h"

/* Start from {0}. */
typedef struct {
    double log_threshold; /* of the frequency, below which C is 0 */
    gsl_spline *spline;

    /* For a loop that ages: the share of C that comes with each stage's spectrum, as [point][stage]. */
    size_t stages;
    double *share;
} lb_response;

/* False: out of memory. */
bool lb_response_init(lb_response *response, const lb_network *network, const lb_life *life, double gmu,
                      double breaking_rate, double highest_frequency) LB_MUST_USE;
void lb_response_free(lb_response *response);

/* Sets by_stage[s * stride] to stage s's part of C. `place` speeds up a run of nearby calls. */
void lb_response_at(const lb_response *response, double log_frequency, gsl_interp_accel *place,
                    double *by_stage, size_t stride);

#endif
