/* A sampled sum: its request, and the bands and skies that are planned for it. */
#ifndef LB_BAND_PLAN_H
#define LB_BAND_PLAN_H

#include "band/band.h"

typedef struct {
    const lb_shape *shape;
    double low, high; /* the modes; `high` may be infinite */
    double tolerance; /* of the sum, relative to its power */
    double seconds;   /* the most that it may cost, in nominal seconds of one core */
    bool insist;      /* the tolerance is a demand. If it costs too much, the pilot stops early. */
    lb_simd simd;
    int threads;

    /* If it is not 0, each direction has a single mode, and this is the cost of its row. */
    double row_seconds;
} lb_sampling_request;

/* Start from {0}. */
typedef struct {
    lb_bands bands;
    LB_LIST(lb_band_sky) skies; /* one for each band */
    double tolerance;           /* of the integrals, and of the exact bands' rings */
    double seconds_needed;      /* to reach the tolerance that was asked for */
    double expected_error;      /* of the plan as it stands, relative to the power */
} lb_sampling;

void lb_sampling_free(lb_sampling *sampling);

/* Lays out the sky of each band that has none. */
int lb_sampling_build_skies(lb_sampling *sampling, const lb_shape *shape, int threads,
                            lb_report *report) LB_MUST_USE;

/* The nominal cost of the bands as they stand. */
double lb_sampling_seconds(const lb_sampling *sampling);

#endif
