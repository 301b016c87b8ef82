/* The stage that computes the integrals. */
#ifndef LB_STAGE_INTEGRATE_H
#define LB_STAGE_INTEGRATE_H

#include "stage/sink.h"

typedef struct {
    lb_method_id method;
    lb_method_options options;
    bool power_only;
    int threads;
    lb_meter meter;
} lb_integrate_job;

int lb_stage_integrate(const lb_integrate_job *request, lb_source *source, const lb_destination *to,
                       lb_report *report) LB_MUST_USE;

#endif
