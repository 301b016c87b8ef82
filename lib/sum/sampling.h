/* Plans a sampled sum: a pilot measures each band's scatter and cost, and the bands then get directions by
 * Neyman's rule. The sum itself takes other random numbers, so the pilot cannot flatter its error. */
#ifndef LB_SAMPLING_H
#define LB_SAMPLING_H

#include "sum/band.h"

typedef struct {
    const lb_shape *shape;
    double low, high; /* the modes; `high` may be infinite */
    double tolerance; /* of the sum, relative to its power */
    double seconds;   /* the most that it may cost, in nominal seconds of one core */
    bool insist;      /* the tolerance is a demand. If it costs too much, the pilot stops early. */
    lb_simd simd;
    int threads;
} lb_sampling_request;

/* Start from {0}. */
typedef struct {
    lb_bands bands;
    LB_LIST(lb_band_sky) skies; /* one for each band */
    double tolerance;           /* of the integrals, and of the exact bands' rings */
    double seconds_needed;      /* to reach the tolerance that was asked for */
    double expected_error;      /* of the plan as it stands, relative to the power */

} lb_sampling;

int lb_sampling_plan(lb_sampling *sampling, const lb_sampling_request *request,
                     lb_report *report) LB_MUST_USE;
void lb_sampling_free(lb_sampling *sampling);

/* Makes each of sampling->bands exact, if together they then cost at most request->seconds. */
int lb_sampling_try_exact(lb_sampling *sampling, const lb_sampling_request *request, bool *exact,
                          lb_report *report) LB_MUST_USE;

/* Lays out the sky of each band that has none. */
int lb_sampling_build_skies(lb_sampling *sampling, const lb_shape *shape, int threads,
                            lb_report *report) LB_MUST_USE;

#endif
