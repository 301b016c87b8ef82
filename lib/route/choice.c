#include "route/choice.h"

#include <string.h>

/* In the order in which they are asked. Where several suit a job, the one with more digits for its cost is
 * first. */
static const lb_route *const ROUTES[] = {
    &lb_band_map_route,     &lb_given_sky_route, &lb_closed_form_route, &lb_fit_route,
    &lb_shared_skies_route, &lb_sampled_route,   &lb_mode_skies_route,  &lb_time_domain_route,
};

static int take_route(lb_job *job, const lb_route *route, lb_report *report) {
    lb_job_drop_route(job);
    job->route = route;
    job->route_state = calloc(1, route->state_size + 1);
    job->release_route_state = route->release;
    return job->route_state ? LB_OK : LB_NO_MEMORY(report);
}

int lb_route_choose(lb_plan *plan, lb_report *report) {
    for (size_t i = 0; i < LB_COUNT(ROUTES); i++) {
        const char *reason = ROUTES[i]->suits(plan);
        if (!reason)
            continue;

        LB_TRY(take_route(plan->job, ROUTES[i], report));
        const int status = ROUTES[i]->plan(plan, report);
        if (status != LB_DECLINED) {
            lb_buffer_print(&plan->reasons, "why: %s\n", reason);
            return status;
        }
        lb_buffer_print(&plan->reasons, "not %s: %s\n", ROUTES[i]->name, report->message);
    }
    return LB_FAIL(report, "no route suits this job");
}

/* Maps, and the streams of release 0.1.0, do not name their route. Their other keys show it. */
static const lb_route *unnamed_route(const lb_job *job, const lb_entries *entries) {
    const bool has_panels = lb_entry_text(entries, "all-panels") != NULL;
    if (lb_entry_is(entries, "time-domain", "yes") ||
        (has_panels && lb_entry_is(entries, "all-exponent", "0")))
        return &lb_time_domain_route;
    if (has_panels)
        return &lb_fit_route;
    if (lb_entry_is(entries, "sky", "bands"))
        return job->all_modes || job->band_high != 0 ? &lb_sampled_route : &lb_shared_skies_route;
    if (job->band_high != 0)
        return &lb_band_map_route;
    return job->sky == LB_SKY_QUADRATURE || job->sky == LB_SKY_MULTIORDER ? &lb_mode_skies_route
                                                                          : &lb_given_sky_route;
}

int lb_route_read(lb_job *job, const lb_entries *entries, lb_report *report) {
    const char *name = lb_entry_text(entries, "route");
    const lb_route *route = name ? NULL : unnamed_route(job, entries);
    for (size_t i = 0; name && i < LB_COUNT(ROUTES); i++)
        if (!strcmp(name, ROUTES[i]->name))
            route = ROUTES[i];
    if (!route)
        return LB_REFUSE(report, "it was made by the route '%.40s', which this loopbeam does not have", name);

    LB_TRY(take_route(job, route, report));
    return route->read(job, entries, report);
}

bool lb_route_has_row(const lb_job *job, double mode, double replicate) {
    if (job->route->has_row)
        return job->route->has_row(job, mode, replicate);
    return lb_mode_index_find(&job->index, mode) != SIZE_MAX;
}
