/* The route that serves any loop: the low modes on rings, and the others by sampling exact values.
 * docs/methods.md describes it, under "Sampled sums". */
#include "band/sampling.h"
#include "route/bands.h"

/* The nominal cost of a sampled total to 1e-3, for each segment, measured on random loops of 170 to 10000. It
 * only serves the choice of a route. */
static const double SAMPLED_SEGMENT_SECONDS = 0.01;

/* The nominal cost of a sampled total to 1e-3 or looser, on a simple smooth loop. It only serves the choice
 * of a route. */
static const double SAMPLED_SMOOTH_SECONDS = 0.5;

static const char *suits(const lb_plan *plan) {
    const lb_job *job = plan->job;
    return job->request.all_modes || lb_job_is_band(job) ? "it serves a sum over many modes of any loop"
                                                         : NULL;
}

/* The time of a sampled sum goes as the tolerance to minus this power; see docs/performance.md. */
static const double SAMPLING_EXPONENT = 1.5;

/* A rough forecast, with no pilot. */
static double seconds(const lb_plan *plan) {
    const lb_job *job = plan->job;
    double segments = 0;
    for (const lb_mover *mover = job->loop.mover; mover < job->loop.mover + 2; mover++)
        segments += lb_mover_is_smooth(mover) ? 0 : (double)mover->count;

    const double to_quiet_tolerance = lb_max(SAMPLED_SEGMENT_SECONDS * segments, 0.25);
    if (job->request.best_effort)
        return lb_max(to_quiet_tolerance, LB_BEST_EFFORT_SECONDS * lb_job_effort(job));
    const double for_more_digits = pow(LB_QUIET_TOLERANCE / job->request.tolerance, SAMPLING_EXPONENT);
    if (lb_loop_is_smooth(&job->loop))
        return SAMPLED_SMOOTH_SECONDS * lb_max(for_more_digits, 1);
    return to_quiet_tolerance * for_more_digits;
}

static int plan_samples(lb_plan *plan, lb_report *report) {
    const lb_job *job = plan->job;
    lb_sampling *sampling = lb_bands_of(job);
    const lb_sampling_request request = lb_bands_request(plan);
    LB_TRY(lb_sampling_plan(sampling, &request, report));

    /* With an --effort of its own, the caller has said how long to work, and skysum judges the result. */
    const double needed = sampling->seconds_needed;
    const bool total_is_cheaper =
        job->request.all_modes && lb_loop_is_smooth(&job->loop) && !plan->options.total_only;
    if (request.insist && needed > request.seconds && job->request.effort == 0)
        return LB_FAIL(
            report,
            "the tolerance %g was not reached: by the pilot it would take %.2g seconds of one core. "
            "Give --effort %.0f to allow that, or ask for --tol %.1g%s",
            request.tolerance, needed, ceil(1.2 * needed / LB_DEMANDED_SECONDS),
            1.5 * sampling->expected_error,
            total_is_cheaper ? ". With --total-only it may take far less" : "");

    if (lb_min(needed, request.seconds) > LB_NOTABLE_SECONDS && job->request.shard <= 1)
        lb_notice(report, "by the pilot, this sum takes about %.0f seconds of one core",
                  lb_min(needed, request.seconds));
    return lb_bands_adopt(plan, report);
}

const lb_route lb_sampled_route = {
    .name = "sampled",
    .summary = "low modes exactly, and higher ones at random directions and modes, with a statistical error",
    .noun = "sampling",
    .state_size = sizeof(lb_sampling),
    .release = lb_bands_release,
    .suits = suits,
    .seconds = seconds,
    .plan = plan_samples,
    .list_rows = lb_bands_list_rows,
    .evaluate = lb_bands_evaluate,
    .reduce = lb_bands_reduce,
    .finish = lb_bands_finish,
    .describe = lb_bands_describe,
    .read = lb_bands_read,
    .has_row = lb_bands_has_row,
    .share_done = lb_bands_share_done,
};
