/* The route of a fit: a smooth loop's spectrum as polynomials through some dozens of exact modes. panels.h
 * has the polynomials, and fit_modes.h chooses the modes. */
#include "route/fit_modes.h"
#include "route/skies.h"

/* A fit that misses its tolerance is kept up to this error, which sampling would need minutes to reach. Above
 * it, fringes make the spectrum jump from mode to mode, and the fit's own error missed the truth in `make
 * coverage`. */
static const double ROUGHEST_FIT = 2e-5;

/* Sampling with real directions costs a hundred times as much, so there a fit is kept up to this error or
 * its tolerance. On eight loops of up to four harmonics, such loose fits were a hundred times within their
 * errors. */
static const double ROUGHEST_FIT_FOR_ROWS = 1e-3;

/* With more harmonics, no fit that we tried came within ROUGHEST_FIT; allowing them only wastes the trials.
 */
enum { MOST_FITTED_HARMONICS = 4 };

/* The nominal seconds allowed for a fit's trials, at an --effort of 1. */
static const double FIT_SECONDS = 6;

static void release(void *state) {
    lb_schedule_free(state);
}

static const char *suits(const lb_plan *plan) {
    const lb_shape *shape = &plan->shape;
    if (!plan->job->request.all_modes || !lb_loop_is_smooth(shape->loop))
        return NULL;

    const size_t harmonics =
        (size_t)lb_max((double)shape->curve[LB_MINUS].mover.count, (double)shape->curve[LB_PLUS].mover.count);
    return harmonics <= MOST_FITTED_HARMONICS ? "a loop of so few harmonics has a smooth spectrum" : NULL;
}

static int plan_fit(lb_plan *plan, lb_report *report) {
    lb_job *job = plan->job;
    lb_schedule *schedule = job->planned.route_state;
    LB_TRY(lb_shape_add_cusps(&plan->shape, report));

    /* At a loose tolerance summed samples are quicker. Rows with real directions are not, so there it stands
     * in. And samples do not follow a slow tail, whose law a fit knows from the geometry. */
    const bool stands_in =
        job->request.tolerance > LB_LOOSEST_PRECISE_TOLERANCE && !lb_shape_has_slow_tail(&plan->shape);
    if (stands_in && !plan->options.real_directions)
        return LB_DECLINE(report, "at this tolerance sampling is quicker");

    const double tolerance =
        stands_in ? job->request.tolerance : lb_min(job->request.tolerance, ROUGHEST_FIT);
    const lb_fit_request request = {
        &plan->shape,          tolerance,          FIT_SECONDS * lb_job_effort(job), plan->simd,
        plan->options.threads, &plan->slow_seconds};
    LB_TRY(lb_schedule_fit(schedule, &request, report));

    const double kept_error =
        plan->options.real_directions ? lb_max(job->request.tolerance, ROUGHEST_FIT_FOR_ROWS) : ROUGHEST_FIT;
    if (!(schedule->error <= kept_error))
        return LB_DECLINE(report, "its trials did not reach %g in the time allowed", kept_error);

    job->modes = schedule->modes;
    schedule->modes = (lb_doubles){0};
    job->planned.power_scale = schedule->fit.scale;
    job->planned.rows.sky_errors = true;
    job->planned.rows.band_columns = stands_in || schedule->error > ROUGHEST_FIT;
    plan->seconds = schedule->seconds;
    return LB_OK;
}

static int list_rows(lb_plan *plan, lb_builder *builder, lb_report *report) {
    const lb_job *job = plan->job;
    const lb_schedule *schedule = job->planned.route_state;
    for (size_t place = 0; place < job->modes.count; place++)
        LB_TRY(lb_list_rule(builder, place, job->modes.item[place], &schedule->rules.item[place], report));
    return LB_OK;
}

static lb_rates sum_modes(const void *fit, const lb_listed *listed, double from, double to) {
    return lb_fit_sum(fit, listed, from, to);
}

static void release_fit(void *fit) {
    lb_fit_free(fit);
}

static int finish(lb_reducer *reducer, lb_spectrum *spectrum, lb_report *report) {
    const lb_schedule *schedule = reducer->job->planned.route_state;
    LB_TRY(lb_tally_check_complete(reducer, report));

    reducer->sums = (lb_mode_sums){sum_modes, release_fit, calloc(1, sizeof(lb_fit))};
    if (!reducer->sums.state || !lb_fit_copy(reducer->sums.state, &schedule->fit))
        return LB_NO_MEMORY(report);
    return lb_finish_by_mode(reducer, spectrum, report);
}

static void describe(const lb_job *job, lb_buffer *text) {
    lb_fit_describe(&((const lb_schedule *)job->planned.route_state)->fit, text);
}

static int read_header(lb_job *job, const lb_entries *entries, lb_report *report) {
    lb_fit *fit = &((lb_schedule *)job->planned.route_state)->fit;
    LB_TRY(lb_fit_read(fit, job, entries, report));
    return fit->exponent > 0 ? LB_OK
                             : LB_REFUSE(report, "the plan for the sum over all modes does not fit its loop");
}

const lb_route lb_fit_route = {
    .name = "fit",
    .summary = "some dozens of modes exactly, and polynomials in m^(-1/3) through them",
    .is_precise = true,
    .state_size = sizeof(lb_schedule),
    .release = release,
    .suits = suits,
    .plan = plan_fit,
    .list_rows = list_rows,
    .evaluate = lb_evaluate_integrals,
    .reduce = lb_reduce_by_mode,
    .finish = finish,
    .describe = describe,
    .read = read_header,
};
