/* What the routes that work in bands of modes share: their rows, their header and their sums. The state of
 * such a route starts with an lb_sampling. */
#ifndef LB_ROUTE_BANDS_H
#define LB_ROUTE_BANDS_H

#include "band/binned.h"
#include "band/plan.h"
#include "route/route.h"

static inline lb_sampling *lb_bands_of(const lb_job *job) {
    return job->planned.route_state;
}

/* A request for the job's modes, with the time that its effort allows. */
lb_sampling_request lb_bands_request(const lb_plan *plan);

/* Settles the job for the bands that its state holds. */
int lb_bands_adopt(lb_plan *plan, lb_report *report) LB_MUST_USE;

/* The sums of such a job so far. Start from {0}. */
typedef struct {
    lb_binned binned;
    bool (*seen)[LB_REPLICATES]; /* by band */

    /* A better total than the bins', to which they are made to add up. */
    bool has_total;
    lb_rates total;
    lb_rates by_mover[2]; /* its two halves, while its pieces come in */
} lb_band_sums;

/* The reducer's sums, which are made at the first call. NULL: out of memory. */
lb_band_sums *lb_band_sums_of(lb_reducer *reducer);

/* True if some replicate of some band has no rows; the report then says which. */
bool lb_bands_are_missing(const lb_reducer *reducer, lb_report *report);

/* The bands alone, as header lines. */
int lb_bands_parse(lb_job *job, const lb_entries *entries, lb_report *report) LB_MUST_USE;
void lb_bands_describe(const lb_job *job, lb_buffer *text);

/* The other members of lb_route. */
void lb_bands_release(void *state);
int lb_bands_list_rows(lb_plan *plan, lb_builder *builder, lb_report *report) LB_MUST_USE;
int lb_bands_evaluate(lb_worker *worker, lb_block *block, lb_report *report) LB_MUST_USE;
int lb_bands_reduce(lb_reducer *reducer, const lb_block *block, lb_report *report) LB_MUST_USE;
int lb_bands_finish(lb_reducer *reducer, lb_spectrum *spectrum, lb_report *report) LB_MUST_USE;
int lb_bands_read(lb_job *job, const lb_entries *entries, lb_report *report) LB_MUST_USE;
bool lb_bands_has_row(const lb_job *job, double mode, double replicate);
double lb_bands_share_done(const lb_job *job, double mode, double replicate);

#endif
