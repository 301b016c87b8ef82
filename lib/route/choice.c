#include "route/choice.h"

#include <string.h>

#include "route/release_0_1.h"

/* A precise route is taken at up to this many times the cost of another, since it gives every digit. Where a
 * spectrum is wanted to a given tolerance it needs the other's work too, and must be this many times cheaper.
 */
static const double PREFERENCE_FOR_DIGITS = 2;

/* A spectrum is called slow beyond these nominal seconds, and this many times its total's. Totals are
 * forecast about three times too high, so that is ten times in fact. */
static const double LEAST_SLOW_SECONDS = 1.5;
static const double SLOW_SPECTRUM = 3;

/* Below these nominal seconds, cost decides nothing. */
static const double NEGLIGIBLE_SECONDS = 0.25;

/* In the order in which they are asked. Where several suit a job, the one with more digits for its cost is
 * first. */
static const lb_route *const ROUTES[] = {
    &lb_band_map_route,     &lb_given_sky_route,  &lb_kinked_total_route,
    &lb_smooth_total_route, &lb_fit_route,        &lb_shared_skies_route,
    &lb_sampled_route,      &lb_mode_skies_route, &lb_release_0_1_route,
};

static int take_route(lb_job *job, const lb_route *route, lb_report *report) {
    lb_job_drop_route(job);
    job->planned.route = route;
    job->planned.route_state = calloc(1, route->state_size + 1);
    job->planned.release_route_state = route->release;
    return job->planned.route_state ? LB_OK : LB_NO_MEMORY(report);
}

/* The cheapest of the routes after the i-th that suit the job and know their cost, or NULL. */
static const lb_route *look_ahead(lb_plan *plan, size_t i) {
    const lb_route *cheapest = NULL;
    plan->precise_route_follows = false;
    for (const lb_route *const *later = ROUTES + i + 1; later < ROUTES + LB_COUNT(ROUTES); later++) {
        const lb_route *route = *later;
        if (!route->suits(plan))
            continue;

        plan->precise_route_follows = plan->precise_route_follows || route->is_precise;
        if (route->seconds && (!cheapest || route->seconds(plan) < cheapest->seconds(plan)))
            cheapest = route;
    }
    return cheapest;
}

/* Declines a route that costs more than its rival, or more than is allowed. If nothing else can serve, the
 * job fails. */
static int compare_costs(const lb_plan *plan, const lb_route *route, const lb_route *rival,
                         lb_report *report) {
    const lb_request *request = &plan->job->request;
    const double seconds = route->seconds(plan);
    const double of_rival = rival->seconds(plan);
    const double preference =
        plan->options.total_only || request->best_effort ? PREFERENCE_FOR_DIGITS : 1 / PREFERENCE_FOR_DIGITS;
    if (seconds > lb_max(preference * of_rival, NEGLIGIBLE_SECONDS))
        return LB_DECLINE(report, "it would take %.2g seconds of one core, and %s about %.2g", seconds,
                          rival->noun, of_rival);

    const double allowed = LB_DEMANDED_SECONDS * lb_job_effort(plan->job);
    if (seconds <= allowed)
        return LB_OK;
    if (request->effort > 0 || of_rival <= allowed || plan->precise_route_follows)
        return LB_DECLINE(report, "it would take %.2g seconds of one core, over the %.2g allowed", seconds,
                          allowed);
    return LB_FAIL(
        report,
        "the tolerance %g was not reached: it needs %s, which would take %.2g seconds of one core, "
        "over the limit of %.0f. Give --effort %.0f to allow that, or ask for --tol 1e-3",
        request->tolerance, route->noun, seconds, allowed, ceil(1.2 * seconds / LB_DEMANDED_SECONDS));
}

static int try_route(lb_plan *plan, size_t i, lb_report *report) {
    const lb_route *rival = look_ahead(plan, i);
    if (ROUTES[i]->seconds && rival)
        LB_TRY(compare_costs(plan, ROUTES[i], rival, report));

    LB_TRY(take_route(plan->job, ROUTES[i], report));
    return ROUTES[i]->plan(plan, report);
}

static double seconds_of_a_slow_spectrum(const lb_plan *plan) {
    if (!plan->options.may_advise || !plan->job->request.all_modes || plan->options.total_only ||
        plan->options.real_directions)
        return 0;

    lb_plan of_total = *plan;
    of_total.options.total_only = true;
    for (const lb_route *const *route = ROUTES; route < ROUTES + LB_COUNT(ROUTES); route++)
        if ((*route)->is_precise && (*route)->seconds && (*route)->suits(&of_total))
            return lb_max(SLOW_SPECTRUM * (*route)->seconds(&of_total), LEAST_SLOW_SECONDS);
    return 0;
}

int lb_route_choose(lb_plan *plan, lb_report *report) {
    plan->slow_seconds = seconds_of_a_slow_spectrum(plan);
    for (size_t i = 0; i < LB_COUNT(ROUTES); i++) {
        const char *reason = ROUTES[i]->suits(plan);
        if (!reason)
            continue;

        const int status = try_route(plan, i, report);
        if (status == LB_OK)
            lb_notice_slow_spectrum(&plan->slow_seconds, plan->seconds, report);
        if (status != LB_DECLINED) {
            lb_buffer_print(&plan->reasons, "why: %s\n", reason);
            return status;
        }
        lb_buffer_print(&plan->reasons, "not %s: %s\n", ROUTES[i]->name, report->message);
    }
    return LB_FAIL(report, "no route suits this job");
}

/* Maps and older streams do not name their route. Their other keys show it. */
static const lb_route *unnamed_route(const lb_job *job, const lb_entries *entries) {
    if (lb_is_of_release_0_1_route(entries))
        return &lb_release_0_1_route;
    if (lb_entry_text(entries, "all-panels"))
        return &lb_fit_route;
    if (lb_entry_is(entries, "sky", "bands"))
        return job->request.all_modes || lb_job_is_band(job) ? &lb_sampled_route : &lb_shared_skies_route;
    if (lb_job_is_band(job))
        return &lb_band_map_route;
    return job->request.sky == LB_SKY_QUADRATURE || job->request.sky == LB_SKY_MULTIORDER
               ? &lb_mode_skies_route
               : &lb_given_sky_route;
}

int lb_route_read(lb_job *job, const lb_entries *entries, lb_report *report) {
    const char *name = lb_entry_text(entries, "route");
    if (!name)
        name = unnamed_route(job, entries)->name;

    for (size_t i = 0; i < LB_COUNT(ROUTES); i++) {
        if (strcmp(name, ROUTES[i]->name) != 0)
            continue;

        LB_TRY(take_route(job, ROUTES[i], report));
        const int status = ROUTES[i]->read(job, entries, report);
        if (status != LB_DECLINED)
            return status;
    }
    return LB_REFUSE(report, "it was made by the route '%.40s', which this loopbeam does not have", name);
}

bool lb_route_has_row(const lb_job *job, double mode, double replicate) {
    if (job->planned.route->has_row)
        return job->planned.route->has_row(job, mode, replicate);
    return lb_mode_index_find(&job->index, mode) != SIZE_MAX;
}
