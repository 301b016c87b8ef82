/* The stage that writes a job's plan as a stream. */
#ifndef LB_STAGE_CENTERS_H
#define LB_STAGE_CENTERS_H

#include "sum/plan.h"

/* The job comes as for lb_plan_settle, with its history. */
int lb_stage_centers(lb_job *job, const lb_plan_options *options, const char *path, bool text,
                     lb_report *report) LB_MUST_USE;

/* Prints the route that the job would take, why, and its cost. */
int lb_stage_explain(lb_job *job, const lb_plan_options *options, const char *path,
                     lb_report *report) LB_MUST_USE;

#endif
