#include "sum/rough_total.h"

#include "base/limits.h"
#include "sum/solver.h"

/* This is well below the error of any mesh that stands for a loop, and takes seconds for the longest. */
static const double TOLERANCE = 2e-3;

static int sum_quietly(lb_job *job, const lb_plan_options *request, lb_spectrum *spectrum,
                       lb_report *report) {
    lb_report quiet = {0};
    const int status = lb_solve_sums(job, request, spectrum, &quiet);
    if (status != LB_OK)
        lb_describe(report, "%s", quiet.message);
    return status;
}

int lb_rough_total(const lb_loop *loop, int threads, lb_rates *total, lb_report *report) {
    LB_SCOPED(lb_job_free_but_loop)
    lb_job job = {
        .loop = *loop, .request.all_modes = true, .request.moments = true, .request.tolerance = TOLERANCE};
    LB_SCOPED(lb_spectrum_free) lb_spectrum spectrum = {0};
    LB_TRY(sum_quietly(&job, &(lb_plan_options){.total_only = true, .threads = threads}, &spectrum, report));
    *total = lb_spectrum_sum(&spectrum, 0, INFINITY);
    return LB_OK;
}

int lb_rough_bins(const lb_loop *loop, double in_a_decade, double tolerance, int threads,
                  lb_power_bin_list *bins, double *total_err, lb_report *report) {
    LB_SCOPED(lb_job_free_but_loop)
    lb_job job = {.loop = *loop, .request.all_modes = true, .request.tolerance = tolerance};
    LB_SCOPED(lb_spectrum_free) lb_spectrum spectrum = {0};
    LB_OWNED lb_mode_ranges ranges = {0};
    LB_TRY(sum_quietly(&job, &(lb_plan_options){.threads = threads}, &spectrum, report));
    if (!lb_spectrum_bins(&spectrum, in_a_decade, (double)LB_MAX_MODE, &ranges))
        return LB_NO_MEMORY(report);

    for (const lb_mode_range *range = ranges.item; range < ranges.item + ranges.count; range++) {
        const lb_rates sum = lb_spectrum_sum(&spectrum, range->low, range->high);
        if (!LB_PUSH(bins, ((lb_power_bin){range->low, range->high, lb_max(sum.power, 0), sum.power_err})))
            return LB_NO_MEMORY(report);
    }
    *total_err = lb_spectrum_sum(&spectrum, 0, INFINITY).power_err;
    return LB_OK;
}
