/* The closed form of a smooth loop: an integral over its light cones. */
#include "force/light_cone.h"
#include "route/closed_form.h"

/* With more passes round a mover that repeats itself, a fit is quicker: the two take the same time for
 * Burden's loop with M = 1 and N = 2. */
static const double MOST_INTEGRATED_PASSES = 2;

/* With no --tol the integral aims lower, down to this, where the default would take over
 * LB_BEST_EFFORT_SECONDS. A still looser one costs hardly less. */
static const double LOOSEST_UNASKED_INTEGRAL = 1e-4;

/* With no --tol the integral gives up after these seconds. Its cost is known only to a factor of three, and
 * curves that nearly touch take ten times as long as others. */
static const double LONGEST_UNASKED_INTEGRAL = 40;

/* The integral gives no rows in real directions, and no spectrum of many digits. */
static const char *suits(const lb_plan *plan) {
    const lb_job *job = plan->job;
    if (!job->request.all_modes || !lb_loop_is_smooth(&job->loop) || plan->options.real_directions)
        return NULL;
    if (plan->options.total_only)
        return "only the total is wanted";
    return job->request.tolerance > LB_LOOSEST_PRECISE_TOLERANCE
               ? "samples alone would not follow the spectrum's slow tail"
               : NULL;
}

static double tolerance_of_integral(const lb_job *job) {
    double tolerance = job->request.tolerance;
    while (job->request.best_effort && 2 * tolerance <= LOOSEST_UNASKED_INTEGRAL &&
           lb_light_cone_seconds(&job->loop, tolerance) > LB_BEST_EFFORT_SECONDS * lb_job_effort(job))
        tolerance *= 2;
    return tolerance;
}

static double seconds(const lb_plan *plan) {
    return lb_light_cone_seconds(&plan->job->loop, tolerance_of_integral(plan->job));
}

/* A given tolerance is not called out of reach while a later route may still meet it. */
static bool is_left_to_another(const lb_plan *plan, double relative_error) {
    const lb_request *request = &plan->job->request;
    return !request->best_effort && relative_error > request->tolerance && plan->precise_route_follows;
}

static int check_loop(lb_plan *plan, lb_report *report) {
    LB_TRY(lb_shape_add_cusps(&plan->shape, report));
    if (is_left_to_another(plan, 2 * lb_light_cone_rounding(&plan->shape)))
        return LB_DECLINE(report, "its rounding is too large for this tolerance");

    if (lb_shape_has_slow_tail(&plan->shape))
        return LB_OK;
    if (!plan->options.total_only)
        return LB_DECLINE(report, "the samples of the spectrum give the total too");
    if (lb_light_cone_passes(&plan->job->loop) > MOST_INTEGRATED_PASSES && plan->precise_route_follows)
        return LB_DECLINE(report, "its movers repeat themselves unequally, which makes the integral slow");
    return LB_OK;
}

/* If the integral does not converge, a later route may. */
static int find_total(const lb_plan *plan, lb_rates *total, lb_report *report) {
    const lb_job *job = plan->job;
    const double allowed = job->request.best_effort ? LONGEST_UNASKED_INTEGRAL : LB_DEMANDED_SECONDS;
    const lb_light_cone_request request = {&plan->shape, tolerance_of_integral(job),
                                           allowed * lb_job_effort(job), plan->simd, plan->options.threads};
    if (lb_light_cone_total(&request, total, report) != LB_OK)
        return LB_DECLINED;

    if (is_left_to_another(plan, lb_rates_worst_error(total, lb_lever_arm(&job->loop)) / total->power))
        return LB_DECLINE(report, "its integral missed the tolerance");
    return LB_OK;
}

static int plan_total(lb_plan *plan, lb_report *report) {
    LB_TRY(check_loop(plan, report));
    LB_TRY(lb_closed_form_find(plan, seconds(plan), find_total, report));
    return lb_closed_form_settle(plan, seconds(plan), report);
}

const lb_route lb_smooth_total_route = {
    .name = LB_CLOSED_FORM_NAME,
    .summary = LB_CLOSED_FORM_SUMMARY,
    .noun = "the closed form",
    .is_precise = true,
    .state_size = sizeof(lb_closed_form),
    .release = lb_bands_release,
    .suits = suits,
    .seconds = seconds,
    .plan = plan_total,
    .list_rows = lb_closed_form_list_rows,
    .evaluate = lb_bands_evaluate,
    .reduce = lb_bands_reduce,
    .finish = lb_closed_form_finish,
    .describe = lb_closed_form_describe,
    .read = lb_closed_form_read,
    .has_row = lb_bands_has_row,
    .share_done = lb_bands_share_done,
};
