/* The rows of the skies that several routes use. */
#ifndef LB_ROUTE_SKIES_H
#define LB_ROUTE_SKIES_H

#include "grid/rule.h"
#include "route/route.h"

/* A HEALPix map, a patch or named directions, for each of the job's modes (given_sky.c). */
int lb_list_given_sky(lb_plan *plan, lb_builder *builder, lb_report *report) LB_MUST_USE;

/* The number of directions in the job's sky. For a patch or a multi-order map it is only a guess. */
double lb_given_directions(const lb_job *job);

/* A sky that is fitted to each of the job's modes (mode_skies.c). */
int lb_list_mode_skies(lb_plan *plan, lb_builder *builder, lb_report *report) LB_MUST_USE;

/* One mode's rule; `place` is the mode's in the job. */
int lb_list_rule(lb_builder *builder, size_t place, double mode, const lb_rule *rule,
                 lb_report *report) LB_MUST_USE;

/* A route's `read`, for a job that is a list of modes. */
int lb_read_list_of_modes(lb_job *job, const lb_entries *entries, lb_report *report) LB_MUST_USE;

#endif
