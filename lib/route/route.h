/* A route is one way to do the solver's steps: plan, list the rows, evaluate them, and reduce them to sums.
 * It is chosen once, in choice.c, and nothing else asks which it is. docs/architecture.md says how to add
 * one. */
#ifndef LB_ROUTE_H
#define LB_ROUTE_H

#include "job/builder.h"
#include "job/entries.h"
#include "route/effort.h"
#include "route/tally.h"
#include "route/worker.h"

/* Up to this many values in named directions are each made accurate against themselves. */
enum { LB_FEW_VALUES = 1 << 15 };

/* What the planner is told beside the job's request. None of it goes into a stream's header. */
typedef struct {
    lb_doubles angles;    /* theta and phi of named directions; borrowed */
    double patch[3];      /* theta, phi and radius */
    bool locate;          /* a HEALPix map's rows need their angles, and not only their pixels */
    bool real_directions; /* each row must be one direction, with its own integrals */
    bool each_mode;       /* --each-mode, which asks for real directions */
    bool summed;          /* --summed: even a short list shares its skies */
    bool total_only;      /* no spectrum will be asked for */
    bool plan_only;       /* no rows will be listed either, so the plan need not do a long sum */
    bool may_advise;      /* the caller may want only the total, and has not said so */
    int threads;
} lb_plan_options;

/* Start from {0}. */
typedef struct {
    lb_job *job;
    lb_plan_options options;
    lb_simd simd;
    lb_shape shape;
    double slow_seconds;        /* for lb_notice_slow_spectrum */
    bool precise_route_follows; /* if the route in hand declines, one that gives many digits will be asked */

    /* For centers --explain: why the route was taken and others were not, and its nominal cost on one core.
     */
    lb_buffer reasons;
    double seconds;
} lb_plan;

typedef struct lb_route {
    const char *name, *summary;
    const char *noun; /* for messages that compare costs; it goes with `seconds` */
    bool is_precise;  /* further digits cost it little */

    /* The route's private state, job->planned.route_state, starts as state_size bytes of zeros. `release` is
     * NULL if it owns no memory. */
    size_t state_size;
    void (*release)(void *state);

    /* Why it suits the job, or NULL if it does not. This is quick, and changes nothing. */
    const char *(*suits)(const lb_plan *plan);

    /* The route's nominal cost on one core, for a job that it suits. NULL if only its plan can tell. */
    double (*seconds)(const lb_plan *plan);

    /* Fills its state, job->planned.rows and plan->seconds. If its trials or its cost show that a later route
     * should serve after all, it returns LB_DECLINE and leaves the job as it was. */
    int (*plan)(lb_plan *plan, lb_report *report);

    /* Hands the planned rows to the builder, in blocks. */
    int (*list_rows)(lb_plan *plan, lb_builder *builder, lb_report *report);

    /* Gives a block its integrals, or replaces it by sums. It runs on many threads at once. */
    int (*evaluate)(lb_worker *worker, lb_block *block, lb_report *report);

    /* Adds a block of flux to the sums, and at the end puts them in the spectrum. */
    int (*reduce)(lb_reducer *reducer, const lb_block *block, lb_report *report);
    int (*finish)(lb_reducer *reducer, lb_spectrum *spectrum, lb_report *report);

    /* Writes its state to a header, unless it is NULL. `read` restores that and job->rows, and checks them.
     * Of two routes with one name, the first declines a header that is the second's.
     */
    void (*describe)(const lb_job *job, lb_buffer *text);
    int (*read)(lb_job *job, const lb_entries *entries, lb_report *report);

    /* For routes whose rows have other modes than job->modes, and otherwise NULL: whether a row from a stream
     * can be the job's, and the share of the work that is done with it. */
    bool (*has_row)(const lb_job *job, double mode, double replicate);
    double (*share_done)(const lb_job *job, double mode, double replicate);
} lb_route;

extern const lb_route lb_given_sky_route, lb_mode_skies_route, lb_band_map_route, lb_fit_route,
    lb_kinked_total_route, lb_smooth_total_route, lb_shared_skies_route, lb_sampled_route,
    lb_release_0_1_route;

/* A status that only `plan` and `read` return. */
enum { LB_DECLINED = -1 };
#define LB_DECLINE(report, ...) (lb_describe(report, __VA_ARGS__), LB_DECLINED)

#endif
