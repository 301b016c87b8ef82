/* Chooses the modes, and a sky for each, that give the sum over all modes to a tolerance. */
#ifndef LB_FIT_H
#define LB_FIT_H

#include "sum/series.h"
#include "sum/survey.h"

/* Start from {0}. */
typedef struct {
    lb_plan plan;
    lb_doubles modes;
    LB_LIST(lb_rule) rules; /* one for each mode, and for a kinked loop a last one for LB_ALL_MODES */
} lb_schedule;

void lb_schedule_free(lb_schedule *schedule);

/* Fails with the reason if the sum diverges. `effort` is as in lb_request. */
int lb_schedule_all(lb_schedule *schedule, const lb_shape *shape, double tolerance, double effort,
                    lb_simd simd, int threads, lb_report *report) LB_MUST_USE;

#endif
