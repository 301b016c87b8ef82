/* A route is one way to do the solver's steps: plan, list the rows, evaluate them, and reduce them to sums.
 * It is chosen once, in choice.c, and nothing else asks which it is. docs/architecture.md says how to add
 * one. */
#ifndef LB_ROUTE_H
#define LB_ROUTE_H

#include "base/precision.h"
#include "job/builder.h"
#include "job/entries.h"
#include "route/tally.h"
#include "route/worker.h"

/* Up to this many values in named directions are each made accurate against themselves. */
enum { LB_FEW_VALUES = 1 << 15 };

/* What is asked for beyond the job itself. */
typedef struct {
    lb_doubles angles;    /* theta and phi of named directions; borrowed */
    double patch[3];      /* theta, phi and radius */
    bool locate;          /* a HEALPix map's rows need their angles, and not only their pixels */
    bool real_directions; /* each row must be one direction, with what belongs to it */
    bool each_mode;       /* the same, by the user's own word */
    bool summed;          /* the user's word for the opposite: even a short list shares its skies */
    bool total_only;      /* no spectrum will be asked for */
    bool plan_only;       /* no rows will be listed either, so the plan need not do a long sum */
    int threads;
} lb_request;

/* Start from {0}. */
typedef struct {
    lb_job *job;
    lb_request request;
    lb_simd simd;
    lb_shape shape;

    /* For centers --explain: why the route was taken and others were not, and its nominal cost on one core.
     */
    lb_buffer reasons;
    double seconds;
} lb_plan;

typedef struct lb_route {
    const char *name, *summary;

    /* Its private state, job->route_state, starts as so many zeros. `release` is NULL if it owns no memory.
     */
    size_t state_size;
    void (*release)(void *state);

    /* Why it suits the job, or NULL if it does not. This is quick, and changes nothing. */
    const char *(*suits)(const lb_plan *plan);

    /* Fills its state, job->rows and plan->seconds. If its trials or its cost show that a later route should
     * serve after all, it returns LB_DECLINE and leaves the job as it was. */
    int (*plan)(lb_plan *plan, lb_report *report);

    /* Hands the planned rows to the builder, in blocks. */
    int (*list_rows)(lb_plan *plan, lb_builder *builder, lb_report *report);

    /* Gives a block its integrals, or replaces it by sums. It runs on many threads at once. */
    int (*evaluate)(lb_worker *worker, lb_block *block, lb_report *report);

    /* Adds a block of flux to the sums, and at the end puts them in the spectrum. */
    int (*reduce)(lb_reducer *reducer, const lb_block *block, lb_report *report);
    int (*finish)(lb_reducer *reducer, lb_spectrum *spectrum, lb_report *report);

    /* Writes its state to a header, unless it is NULL. `read` restores that and job->rows, and checks them.
     */
    void (*describe)(const lb_job *job, lb_buffer *text);
    int (*read)(lb_job *job, const lb_entries *entries, lb_report *report);

    /* For routes whose rows have other modes than job->modes, and otherwise NULL: whether a row from a stream
     * can be the job's, and the share of the work that is done with it. */
    bool (*has_row)(const lb_job *job, double mode, double replicate);
    double (*share_done)(const lb_job *job, double mode, double replicate);
} lb_route;

extern const lb_route lb_given_sky_route, lb_mode_skies_route, lb_band_map_route, lb_fit_route,
    lb_closed_form_route, lb_shared_skies_route, lb_sampled_route, lb_time_domain_route;

/* A status that only `plan` returns. */
enum { LB_DECLINED = -1 };
#define LB_DECLINE(report, ...) (lb_describe(report, __VA_ARGS__), LB_DECLINED)

/* The job's effort, or else the default for one with or without a tolerance. */
static inline double lb_job_effort(const lb_job *job) {
    if (job->effort > 0)
        return job->effort;
    return job->best_effort ? 1 : LB_EFFORT_WITH_TOLERANCE;
}

#endif
