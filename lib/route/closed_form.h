/* What the two routes of the closed form share. Each takes the total from the loop's force on itself, with no
 * sky: kinked_total.c from force/totals.h, and smooth_total.c from force/light_cone.h. The total is found by
 * the plan, and travels in the header. The spectrum beside it is sampled, unless only the total is wanted. */
#ifndef LB_ROUTE_CLOSED_FORM_H
#define LB_ROUTE_CLOSED_FORM_H

#include "route/bands.h"

#define LB_CLOSED_FORM_NAME "closed-form"
#define LB_CLOSED_FORM_SUMMARY                                                                               \
    "the total from the loop's force on itself, with no sky; any spectrum beside it is sampled"

typedef struct {
    lb_sampling sampling;
    lb_rates total;
    size_t pieces; /* of a polygon's total that is left to the rows; 0 if the plan has found it */
} lb_closed_form;

static inline lb_closed_form *lb_closed_form_of(const lb_job *job) {
    return job->planned.route_state;
}

/* With --power-only a total loses its Ldot. */
static inline lb_rates lb_rates_as_asked(const lb_job *job, lb_rates total) {
    if (job->request.moments)
        return total;
    return (lb_rates){total.power,
                      {total.pdot[0], total.pdot[1], total.pdot[2]},
                      .power_err = total.power_err,
                      .pdot_err = total.pdot_err};
}

typedef int lb_total_finder(const lb_plan *plan, lb_rates *total, lb_report *report);

/* Finds the total, which takes these nominal seconds, and declines one whose error is too large. */
int lb_closed_form_find(lb_plan *plan, double seconds, lb_total_finder *find, lb_report *report) LB_MUST_USE;

/* Plans the spectrum, and settles the job. */
int lb_closed_form_settle(lb_plan *plan, double seconds, lb_report *report) LB_MUST_USE;

/* Members of lb_route, for a total that the plan has found. */
int lb_closed_form_list_rows(lb_plan *plan, lb_builder *builder, lb_report *report) LB_MUST_USE;
int lb_closed_form_finish(lb_reducer *reducer, lb_spectrum *spectrum, lb_report *report) LB_MUST_USE;
void lb_closed_form_describe(const lb_job *job, lb_buffer *text);
int lb_closed_form_read(lb_job *job, const lb_entries *entries, lb_report *report) LB_MUST_USE;

#endif
