/* Chooses the modes, and a sky for each, through which a smooth loop's spectrum is fitted; see panels.h. */
#ifndef LB_FIT_H
#define LB_FIT_H

#include "grid/rule.h"
#include "route/effort.h"
#include "route/panels.h"

/* Start from {0}. */
typedef struct {
    lb_fit fit;
    lb_doubles modes;
    LB_LIST(lb_rule) rules; /* one for each mode */
    double error;           /* of the total, relative to its power; infinite if there is no fit */
    double seconds;         /* the nominal cost of its trials, and about that of the sum itself */
} lb_schedule;

void lb_schedule_free(lb_schedule *schedule);

typedef struct {
    const lb_shape *shape; /* with its cusps */
    double tolerance;
    double seconds; /* nominal, of one core */
    lb_simd simd;
    int threads;
    double *slow_seconds; /* for lb_notice_slow_spectrum */
} lb_fit_request;

/* The search gives up, with an infinite error, as soon as one mode's sum costs too much. */
int lb_schedule_fit(lb_schedule *schedule, const lb_fit_request *request, lb_report *report) LB_MUST_USE;

#endif
