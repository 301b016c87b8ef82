/* Chooses how a sum over the sky and many modes is done. Sampling works for any loop. A fit, or the time
 * domain, gives more digits for the simplest ones, and is tried first where those digits are wanted. */
#include "flux/flux.h"
#include "sum/divergence.h"
#include "sum/plan.h"

/* Nominal seconds of one core, at an effort of 1: for a sum that does its best, for the trials of a fit or
 * of the time domain, and the most that a demanded tolerance may cost. */
static const double BEST_EFFORT_SECONDS = 5;
static const double TRIAL_SECONDS = 6;
static const double DEMANDED_SECONDS = 100;
/* The bins that go beside a total from the time domain get this many. */
static const double BIN_SECONDS = 1;
/* A sum that will take longer than this says so first. */
static const double NOTABLE_SECONDS = 60;

/* Above this tolerance sampling takes about a second on the simplest loops, and nothing else is tried. */
static const double LOOSEST_PRECISE_TOLERANCE = 2e-4;
/* A fit that misses its tolerance is kept up to this error, which sampling would need minutes to reach. Its
 * own estimate is not to be trusted beyond, where fringes make the spectrum jump from mode to mode. */
static const double ROUGHEST_FIT = 2e-5;
/* With more harmonics than this, no fit that we tried came within that error. */
enum { MOST_FITTED_HARMONICS = 4 };

/* The time domain beats sampling while a direction costs less than this: a few hundred pairs of kinks, or a
 * few kinks against the chords of a simple smooth mover. */
static const double DEAREST_POLYGON_DIRECTION = 6e-6;
static const double DEAREST_MIXED_DIRECTION = 1e-3;
/* Its cells lose the peak between two movers' tangents that are closer than this, and its chords sooner. */
static const double CLOSEST_SEGMENTS = 1e-3;
static const double CLOSEST_TO_A_CURVE = 0.2;

/* A list of modes shares its skies once a sky for each mode would make this many rows. */
static const double MOST_ROWS_FOR_EACH_MODE = 4e6;

static lb_sampling_request sampling_request(const lb_plan *plan) {
    const lb_job *job = plan->job;
    lb_sampling_request request = {
        &plan->shape, 1, INFINITY, job->tolerance, 0, !job->best_effort, plan->simd, plan->request.threads};
    request.seconds = lb_plan_effort(plan) * (job->best_effort ? BEST_EFFORT_SECONDS : DEMANDED_SECONDS);

    if (job->band_high != 0) {
        request.low = job->modes.item[0];
        request.high = job->band_high;
    }
    return request;
}

static int adopt_bands(lb_plan *plan, lb_report *report) {
    lb_job *job = plan->job;
    job->sky = LB_SKY_BANDS;
    job->band_tolerance = plan->sampling.tolerance;

    for (size_t b = 0; b < plan->sampling.bands.count; b++)
        if (!LB_PUSH(&job->bands, plan->sampling.bands.item[b]))
            return LB_NO_MEMORY(report);

    /* The modes that skysum lists one by one. */
    const double lattice = plan->shape.lattice;
    for (int n = 1; job->all_modes && (n == 1 || n * lattice < LB_FIRST_WIDE_BIN); n++)
        if (!LB_PUSH(&job->modes, n * lattice))
            return LB_NO_MEMORY(report);
    return LB_OK;
}

static bool suits_fit(const lb_shape *shape) {
    return lb_loop_is_smooth(shape->loop) && shape->curve[LB_MINUS].mover.count <= MOST_FITTED_HARMONICS &&
           shape->curve[LB_PLUS].mover.count <= MOST_FITTED_HARMONICS;
}

/* Where the tangent curves touch, or nearly, the spectrum has not reached the cusps' law by the last band
 * that can be sampled. A fit knows the law from the geometry. */
static bool has_slow_tail(const lb_shape *shape) {
    static const double SHALLOW_ANGLE = 0.01;
    for (const lb_cusp *cusp = shape->cusps.item; cusp && cusp < shape->cusps.item + shape->cusps.count;
         cusp++)
        if (cusp->contact != LB_APART && (cusp->contact != LB_CROSSING || cusp->angle < SHALLOW_ANGLE))
            return true;
    return false;
}

static int try_fit(lb_plan *plan, lb_report *report) {
    lb_job *job = plan->job;
    LB_TRY(lb_shape_add_cusps(&plan->shape, report));
    if (job->tolerance > LOOSEST_PRECISE_TOLERANCE && !has_slow_tail(&plan->shape))
        return LB_OK;

    const lb_fit_request request = {&plan->shape, lb_min(job->tolerance, ROUGHEST_FIT),
                                    TRIAL_SECONDS * lb_plan_effort(plan), plan->simd, plan->request.threads};
    LB_TRY(lb_schedule_fit(&plan->schedule, &request, report));
    if (!(plan->schedule.error <= ROUGHEST_FIT))
        return LB_OK;

    job->modes = plan->schedule.modes;
    job->fit = plan->schedule.fit;
    plan->schedule.modes = (lb_doubles){0};
    plan->schedule.fit.edge = (lb_doubles){0};
    return LB_OK;
}

static bool suits_time_domain(const lb_shape *shape, double tolerance) {
    const lb_loop *loop = shape->loop;
    const bool polygon = lb_loop_is_polygon(loop);
    const double dearest = polygon ? DEAREST_POLYGON_DIRECTION : DEAREST_MIXED_DIRECTION;
    if (lb_loop_is_smooth(loop) || lb_time_domain_seconds(loop, tolerance) > dearest)
        return false;

    const int kinked = lb_mover_is_smooth(&loop->mover[LB_MINUS]) ? LB_PLUS : LB_MINUS;
    const double closest = polygon ? CLOSEST_SEGMENTS : CLOSEST_TO_A_CURVE;
    for (size_t j = 0; j < loop->mover[kinked].count; j++)
        if (lb_shape_distance(shape, !kinked, loop->mover[kinked].segment[j].tangent) < closest)
            return false;
    return true;
}

static int try_time_domain(lb_plan *plan, lb_report *report) {
    lb_job *job = plan->job;
    const lb_settings settings = {.tolerance = job->tolerance, .goal = LB_OF_SUM, .simd = plan->simd};
    LB_SCOPED(lb_survey_free) lb_survey survey = {0};
    LB_TRY(lb_survey_init(&survey, &plan->shape, &settings, plan->request.threads, report));
    LB_TRY(lb_survey_time_domain(&survey, TRIAL_SECONDS * lb_plan_effort(plan), &plan->time_domain, report));

    const lb_rates *total = &plan->time_domain.trial;
    if (lb_rates_worst_error(total, lb_lever_arm(&job->loop)) > LOOSEST_PRECISE_TOLERANCE * total->power)
        return LB_OK;

    lb_sampling_request request = sampling_request(plan);
    request.insist = false;
    request.tolerance = LB_QUIET_TOLERANCE;
    request.seconds = BIN_SECONDS;
    LB_TRY(lb_sampling_plan(&plan->sampling, &request, report));

    /* The lowest modes are summed exactly, and get the total's digits. */
    plan->sampling.tolerance = job->tolerance;
    job->time_domain = true;
    return adopt_bands(plan, report);
}

static int sample(lb_plan *plan, lb_report *report) {
    const lb_sampling_request request = sampling_request(plan);
    LB_TRY(lb_sampling_plan(&plan->sampling, &request, report));
    const double needed = plan->sampling.seconds_needed;

    /* With an --effort of its own, the caller has said how long to work, and skysum judges the result. */
    if (request.insist && needed > request.seconds && plan->request.effort == 0)
        return LB_FAIL(
            report,
            "the tolerance %g was not reached: by the pilot it would take %.2g seconds of one core. "
            "Give --effort %.0f to allow that, or ask for --tol %.1g",
            request.tolerance, needed, ceil(1.2 * needed / DEMANDED_SECONDS),
            1.5 * plan->sampling.expected_error);

    if (lb_min(needed, request.seconds) > NOTABLE_SECONDS && plan->job->shard <= 1)
        lb_notice(report, "by the pilot, this sum takes about %.0f seconds of one core",
                  lb_min(needed, request.seconds));
    return adopt_bands(plan, report);
}

/* A band with no mode of the lattice is given one that is silent, and so exactly 0. */
static bool is_silent(const lb_plan *plan) {
    const lb_job *job = plan->job;
    return job->band_high != 0 &&
           lb_lattice_count(job->modes.item[0], job->band_high, plan->shape.lattice) == 0;
}

static int sum_band(lb_plan *plan, lb_report *report) {
    const lb_sampling_request request = sampling_request(plan);
    if (!lb_bands_cut(&plan->sampling.bands, request.low, request.high, plan->shape.lattice))
        return LB_NO_MEMORY(report);

    bool exact = false;
    if (request.tolerance <= LOOSEST_PRECISE_TOLERANCE)
        LB_TRY(lb_sampling_try_exact(&plan->sampling, &request, &exact, report));
    if (exact)
        return adopt_bands(plan, report);

    lb_sampling_free(&plan->sampling);
    return sample(plan, report);
}

int lb_route_sum(lb_plan *plan, lb_report *report) {
    lb_job *job = plan->job;
    if (is_silent(plan))
        return LB_OK;
    if (!job->all_modes)
        return sum_band(plan, report);

    LB_TRY(lb_check_convergence(&plan->shape, report));
    if (suits_fit(&plan->shape))
        LB_TRY(try_fit(plan, report));
    else if (job->tolerance <= LOOSEST_PRECISE_TOLERANCE && suits_time_domain(&plan->shape, job->tolerance))
        LB_TRY(try_time_domain(plan, report));

    if (lb_job_has_fit(job) || job->time_domain)
        return LB_OK;
    return sample(plan, report);
}

static double rows_for_each_mode(const lb_job *job, const lb_shape *shape) {
    double rows = 0;
    for (size_t i = 0; i < job->modes.count; i++)
        rows += lb_band_exact_directions(&(lb_band){.high = job->modes.item[i]}, shape, job->tolerance);
    return rows;
}

int lb_route_list(lb_plan *plan, lb_report *report) {
    const lb_job *job = plan->job;
    const double high = lb_modes_max(job->modes.item, job->modes.count);
    double low = high;
    for (size_t i = 0; i < job->modes.count; i++)
        low = lb_min(low, job->modes.item[i]);

    /* A comb gives every mode of its band, which pays while a quarter of them are wanted. */
    const bool dense = high < LB_FIRST_WIDE_BIN && high - low < 4 * (double)job->modes.count;
    if (!dense || plan->request.each_mode)
        return LB_OK;
    if (!plan->request.summed &&
        (job->modes.count < LB_LANES || rows_for_each_mode(job, &plan->shape) < MOST_ROWS_FOR_EACH_MODE))
        return LB_OK;

    if (!lb_bands_cut_narrow(&plan->sampling.bands, low, high, plan->shape.lattice))
        return LB_NO_MEMORY(report);

    lb_sampling_request request = sampling_request(plan);
    request.seconds = INFINITY;
    bool exact = false;
    LB_TRY(lb_sampling_try_exact(&plan->sampling, &request, &exact, report));
    if (plan->sampling.bands.count && isfinite(plan->sampling.seconds_needed))
        return adopt_bands(plan, report);
    return LB_OK;
}
