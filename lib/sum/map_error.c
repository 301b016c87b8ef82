#include "sum/map_error.h"

#include "base/threads.h"
#include "flux/flux.h"
#include "grid/rule.h"
#include "sum/solver.h"

/* The fresh sums aim at this, which is below the error of any but the finest maps. The modes share the first
 * number of nominal seconds, but each gets at least the second. */
static const double REFERENCE_TOLERANCE = 1e-7;
static const double REFERENCE_SECONDS = 2;
static const double LEAST_SECONDS = 0.02;
/* The effort of a band's fresh sum, about a second. */
static const double BAND_EFFORT = 0.2;
/* A map whose pixels lose more than this share of the power is called too coarse. */
static const double COARSE = 0.03;
/* No part of a loop about the origin is farther from it than this. */
static const double LARGEST_LEVER = 0.25;

typedef struct {
    lb_trials trials;
    const double *modes;
    lb_rates *reference;
    double seconds;
    bool shared;
} references;

static void references_free(references *r) {
    lb_trials_free(&r->trials);
}

static int sum_mode(void *context, size_t i, int thread, lb_report *report) {
    references *r = context;
    LB_SCOPED(lb_rule_free) lb_rule rule = {0};
    const lb_mode_request request = {r->modes[i], REFERENCE_TOLERANCE, r->seconds, LB_FULL_SUM};
    LB_TRY(lb_rule_for_sum(&r->trials, r->shared ? LB_ALL_THREADS : thread, request, &rule, report));

    r->reference[i] = rule.trial;
    return LB_OK;
}

static int sum_modes(const lb_job *job, const double *modes, size_t count, int threads, lb_rates *reference,
                     lb_report *report) {
    LB_SCOPED(lb_shape_free) lb_shape shape = {0};
    LB_TRY(lb_shape_init(&shape, &job->loop, report));

    lb_settings settings = {.tolerance = REFERENCE_TOLERANCE, .goal = LB_OF_SUM};
    LB_TRY(lb_simd_choose(&settings.simd, report));

    LB_SCOPED(references_free) references r = {.modes = modes, .reference = reference};
    r.seconds = lb_max(REFERENCE_SECONDS / (double)count, LEAST_SECONDS);
    r.shared = count < (size_t)threads;
    LB_TRY(lb_trials_init(&r.trials, &shape, &settings, threads, report));
    return lb_parallel_for(count, r.shared ? 1 : threads, sum_mode, &r, report);
}

static int sum_band(const lb_job *map, int threads, lb_rates *reference, lb_report *report) {
    LB_SCOPED(lb_job_free_but_loop)
    lb_job job = {.loop = map->loop,
                  .request.band_high = map->request.band_high,
                  .request.tolerance = REFERENCE_TOLERANCE,
                  .request.best_effort = true,
                  .request.effort = BAND_EFFORT,
                  .request.moments = true};
    if (!LB_PUSH(&job.modes, map->modes.item[0]))
        return LB_NO_MEMORY(report);

    LB_SCOPED(lb_spectrum_free) lb_spectrum spectrum = {0};
    LB_TRY(lb_solve_sums(&job, &(lb_plan_options){.threads = threads}, &spectrum, report));
    *reference = spectrum.rates.item[0];
    return LB_OK;
}

static void admit_ignorance(const lb_job *job, lb_rates *rates, size_t count, const lb_report *report) {
    for (size_t i = 0; i < count; i++) {
        const double size = fabs(rates[i].power);
        rates[i].power_err += size;
        rates[i].pdot_err += size;
        if (job->request.moments)
            rates[i].ldot_err += lb_max(LARGEST_LEVER * size, lb_rates_size(&rates[i], LB_QUANTITY_LDOT));
    }

    const bool foreign = !lb_job_has_loop(job) || job->modes_unknown;
    lb_notice(report, "%s cannot know the error of its sums, so P_err is given as P itself",
              foreign ? "a map without its loop and mode" : "a map of part of the sky");
}

int lb_add_map_errors(const lb_job *job, lb_spectrum *spectrum, size_t first, int threads,
                      lb_report *report) {
    const size_t count = spectrum->modes.count - first;
    lb_rates *rates = spectrum->rates.item + first;
    if (!lb_sky_is_map(job->request.sky) || count == 0)
        return LB_OK;
    if (!lb_job_has_loop(job) || job->modes_unknown || spectrum->partial) {
        admit_ignorance(job, rates, count, report);
        return LB_OK;
    }

    LB_OWNED lb_rates *reference = calloc(count, sizeof *reference);
    if (!reference)
        return LB_NO_MEMORY(report);
    if (lb_job_is_band(job))
        LB_TRY(sum_band(job, threads, reference, report));
    else
        LB_TRY(sum_modes(job, spectrum->modes.item + first, count, threads, reference, report));

    size_t coarse = 0;
    double first_coarse = 0;
    for (size_t i = 0; i < count; i++) {
        const double unexplained =
            fabs(rates[i].power - reference[i].power) - rates[i].power_err - reference[i].power_err;
        if (unexplained > COARSE * reference[i].power && coarse++ == 0)
            first_coarse = spectrum->modes.item[first + i];

        lb_rates_clear_errors(&rates[i]);
        for (lb_quantity quantity = 0; quantity < (job->request.moments ? LB_QUANTITIES : LB_QUANTITY_LDOT);
             quantity++)
            lb_rates_add_error(&rates[i], quantity,
                               lb_rates_distance(&rates[i], &reference[i], quantity) +
                                   lb_rates_error(&reference[i], quantity));
    }

    if (coarse && !job->edited)
        lb_notice(report,
                  "warning: the map is too coarse for its beam in %zu mode%s, first at m = %.0f; P_err shows "
                  "it. For "
                  "sums, give centers no --nside",
                  coarse, coarse > 1 ? "s" : "", first_coarse);
    return LB_OK;
}
