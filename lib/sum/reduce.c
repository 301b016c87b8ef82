#include "sum/reduce.h"

#include "flux/flux.h"
#include "route/route.h"

int lb_reduce_block(void *reducer, const lb_block *block, lb_report *report) {
    return ((lb_reducer *)reducer)->job->planned.route->reduce(reducer, block, report);
}

static void describe_spectrum(const lb_job *job, lb_spectrum *spectrum) {
    const bool first = spectrum->modes.count == 0;
    const bool promised = job->request.sky == LB_SKY_QUADRATURE && job->request.method == LB_AUTO;
    if (promised && (first || spectrum->tolerance > 0))
        spectrum->tolerance = lb_max(spectrum->tolerance, job->request.tolerance);
    else
        spectrum->tolerance = 0;

    spectrum->best_effort = spectrum->best_effort || job->request.best_effort;
    spectrum->edited = spectrum->edited || job->edited;
    spectrum->moments = job->request.moments && (first || spectrum->moments);
    spectrum->lever = lb_job_has_loop(job) ? lb_lever_arm(&job->loop) : 1;
    spectrum->modes_unknown = job->modes_unknown;
    spectrum->sky = job->request.sky;
    spectrum->all_modes = job->request.all_modes;
    spectrum->total_only = job->planned.total_only;
    spectrum->band_high = job->request.band_high;
}

int lb_reducer_finish(lb_reducer *reducer, lb_spectrum *spectrum, lb_report *report) {
    const lb_job *job = reducer->job;
    describe_spectrum(job, spectrum);
    LB_TRY(job->planned.route->finish(reducer, spectrum, report));

    if (job->request.all_modes || lb_job_is_band(job)) {
        spectrum->sums = reducer->sums;
        reducer->sums = (lb_mode_sums){0};
    }
    lb_tally_warn_of_gaps(reducer, spectrum, report);
    return LB_OK;
}
