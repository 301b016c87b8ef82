/* How many of a network's loops a detector would see. docs/detection.md gives the formulas, under "How many".
 */
#ifndef LB_DETECT_CENSUS_H
#define LB_DETECT_CENSUS_H

#include "base/receiver.h"
#include "detect/noise.h"

typedef struct {
    const lb_loop *const *loops; /* the counts are the mean of their own */
    size_t loop_count;
    const double *gmu;
    size_t gmu_count;

    lb_observation observation;
    lb_halo halo;     /* zeros are the defaults */
    double tolerance; /* the same */
    int threads;
    lb_meter meter;
} lb_census_request;

/* rows[gmu] */
int lb_take_census(const lb_census_request *request, lb_census_row *rows, lb_report *report) LB_MUST_USE;

#endif
