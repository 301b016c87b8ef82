/* The route of shared skies: neighbouring modes take the same rings, which resolve every fringe, and one comb
 * gives them all in each direction. It serves a band, or a long list of low modes. */
#include "band/sampling.h"
#include "route/bands.h"

/* A list of modes shares its skies once a sky for each would make this many rows, about a second's work.
 * Below it the two take the same time. */
static const double MOST_ROWS_FOR_EACH_MODE = 4e6;

/* A comb gives every mode of its band, which pays if the list holds at least 1 / SPARSEST_LIST of them. */
static const double SPARSEST_LIST = 4;

static double lowest_mode(const lb_job *job) {
    double low = INFINITY;
    for (size_t i = 0; i < job->modes.count; i++)
        low = lb_min(low, job->modes.item[i]);
    return low;
}

static const char *suits_list(const lb_plan *plan) {
    const lb_job *job = plan->job;
    const double high = lb_modes_max(job->modes.item, job->modes.count);
    const bool dense =
        high < LB_FIRST_WIDE_BIN && high - lowest_mode(job) < SPARSEST_LIST * (double)job->modes.count;
    if (!dense || plan->options.each_mode)
        return NULL;
    if (plan->options.summed)
        return "--summed asks for it";

    double rows = 0;
    for (size_t i = 0; i < job->modes.count; i++)
        rows += lb_band_exact_directions(&(lb_band){.high = job->modes.item[i]}, &plan->shape,
                                         job->request.tolerance);
    const bool is_long = job->modes.count >= LB_LANES && rows >= MOST_ROWS_FOR_EACH_MODE;
    return is_long ? "a sky for each of these modes would make millions of rows" : NULL;
}

static const char *suits(const lb_plan *plan) {
    const lb_job *job = plan->job;
    if (job->request.sky != LB_SKY_QUADRATURE || job->request.all_modes)
        return NULL;
    if (!lb_job_is_band(job))
        return suits_list(plan);
    return job->request.tolerance <= LB_LOOSEST_PRECISE_TOLERANCE
               ? "the band is wanted to more digits than sampling gives quickly"
               : NULL;
}

static int plan_skies(lb_plan *plan, lb_report *report) {
    lb_job *job = plan->job;
    lb_sampling *sampling = lb_bands_of(job);
    if (plan->options.real_directions) {
        job->planned.rows.band_columns =
            true; /* scripts that were written for this route keep their columns */
        return LB_DECLINE(report, "its rows are sums, and real directions are wanted");
    }

    lb_sampling_request request = lb_bands_request(plan);
    bool cut;
    if (lb_job_is_band(job)) {
        cut = lb_bands_cut(&sampling->bands, request.low, request.high, plan->shape.lattice);
    } else {
        request.seconds = DBL_MAX;
        cut = lb_bands_cut_narrow(&sampling->bands, lowest_mode(job),
                                  lb_modes_max(job->modes.item, job->modes.count), plan->shape.lattice);
    }
    if (!cut)
        return LB_NO_MEMORY(report);

    bool affordable = false;
    LB_TRY(lb_sampling_try_exact(sampling, &request, &affordable, report));
    if (sampling->bands.count == 0)
        return LB_DECLINE(report, "none of the modes radiates");
    if (!affordable)
        return LB_DECLINE(report, "rings that resolve these modes' fringes would cost too much");
    return lb_bands_adopt(plan, report);
}

const lb_route lb_shared_skies_route = {
    .name = "shared-skies",
    .summary = "every mode exactly, on rings that neighbouring modes share",
    .state_size = sizeof(lb_sampling),
    .release = lb_bands_release,
    .suits = suits,
    .plan = plan_skies,
    .list_rows = lb_bands_list_rows,
    .evaluate = lb_bands_evaluate,
    .reduce = lb_bands_reduce,
    .finish = lb_bands_finish,
    .describe = lb_bands_describe,
    .read = lb_bands_read,
    .has_row = lb_bands_has_row,
    .share_done = lb_bands_share_done,
};
