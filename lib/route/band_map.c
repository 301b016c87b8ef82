/* The route of a band's flux in each pixel of a map, or in each named direction. */
#include "band/directions.h"
#include "base/limits.h"
#include "route/bands.h"
#include "route/skies.h"

/* Nominal seconds at an --effort of 1, for a whole map and for any one direction. They are choices of how
 * long a user would wait. */
static const double MAP_SECONDS = 5;
static const double DIRECTION_SECONDS = 0.5;

/* A comb has at least this many teeth, whatever the time; the kernel takes as many at once. */
static const double FEWEST_TEETH = LB_TEETH_AT_ONCE;

/* Speckle scatters a mode's flux by twice its mean or so, and the stated error is 3.5 standard deviations:
 * this many teeth over the tolerance squared reach it. */
static const double TEETH_FOR_A_TOLERANCE = 100;

/* A HEALPix map's tolerance is of its peak, and most of its pixels are far fainter. They start with this many
 * teeth over the tolerance squared, but no fewer than FEWEST_PIXEL_TEETH, below which the scatter is too
 * skewed to give an error that covers. */
static const double TEETH_FOR_A_FAINT_PIXEL = 0.05;
static const double FEWEST_PIXEL_TEETH = 96;

/* With no --tol, a map's bright pixels are refined to this share of the peak, unless that would add more than
 * REFINING_SHARE of the time allowed. */
static const double USUAL_SHARE_OF_PEAK = 0.01;
static const double REFINING_SHARE = 0.5;

/* No pixel gets more than this many times the teeth that the time gives one direction of a map. */
static const double MOST_REFINEMENT = 1e4;

/* The tolerance of a sampled band's integrals, which lets the kernel work in single precision. */
static const double SAMPLED_TOLERANCE = 1e-5;

/* The forecast is the nominal cost times this, for a polygon and for any other loop, as measured on five of
 * each. */
static const double POLYGON_FORECAST = 2.1;
static const double SMOOTH_FORECAST = 3.2;

/* The route's state. lb_bands_of reads its first member, which must stay first. */
typedef struct {
    lb_sampling sampling;
    lb_error_goal goal;
} state;

static lb_direction_sum sum_of(const lb_job *job, const lb_shape *shape) {
    const state *s = job->planned.route_state;
    const double tolerance = s->sampling.tolerance;
    return (lb_direction_sum){shape,     &s->sampling.bands,
                              NULL,      job->request.moments,
                              tolerance, lb_max(tolerance, SAMPLED_TOLERANCE),
                              s->goal};
}

static bool is_silent(const lb_job *job) {
    return lb_lattice_count(job->modes.item[0], job->request.band_high, lb_loop_lattice(&job->loop)) == 0;
}

static const char *suits(const lb_plan *plan) {
    const lb_job *job = plan->job;
    if (!lb_job_is_band(job))
        return NULL;
    if (job->request.sky != LB_SKY_QUADRATURE)
        return "a band is wanted direction by direction";
    return is_silent(job) ? "no mode of the band radiates, so one direction is enough" : NULL;
}

/* The cost of a tooth in one direction, from a comb of middling length. */
static int price_tooth(const lb_plan *plan, lb_band band, double *seconds, lb_report *report) {
    static const double TEETH = 64;
    const lb_shape *shape = &plan->shape;
    LB_SCOPED(lb_comb_engine_free) lb_comb_engine engine = {shape, plan->simd, plan->job->request.tolerance};

    band.stride = lb_band_stride(&band, shape->lattice, TEETH);
    if (!lb_band_price_ray(&engine, &band, seconds))
        return LB_NO_MEMORY(report);
    *seconds /= ceil((band.high - band.low + shape->lattice) / band.stride);
    return LB_OK;
}

static void set_rows(lb_job *job) {
    job->planned.rows =
        (lb_row_contents){.kind = LB_ROW_OF_A_BAND, .sky_errors = job->request.sky == LB_SKY_QUADRATURE};
}

/* Each part of the band gets an equal share of the time that is left. The low ones, which hold few modes,
 * come first and leave most of theirs. It sets the nominal seconds of one direction, without Ldot. */
static int plan_teeth(lb_plan *plan, double allowed, double *seconds, lb_report *report) {
    lb_job *job = plan->job;
    lb_bands *bands = &lb_bands_of(job)->bands;
    const double lattice = plan->shape.lattice;
    double enough = TEETH_FOR_A_TOLERANCE / lb_square(job->request.tolerance);
    if (job->request.sky == LB_SKY_HEALPIX)
        enough = lb_max(TEETH_FOR_A_FAINT_PIXEL / lb_square(job->request.tolerance), FEWEST_PIXEL_TEETH);

    *seconds = 0;
    for (size_t b = 0; b < bands->count; b++) {
        lb_band *band = &bands->item[b];
        double tooth_seconds;
        LB_TRY(price_tooth(plan, *band, &tooth_seconds, report));

        const double affordable = (allowed - *seconds) / (double)(bands->count - b) / tooth_seconds;
        const double teeth = lb_max(lb_min(affordable, enough), FEWEST_TEETH * LB_DIRECTION_REPLICATES);
        lb_band_set_teeth(band, lattice, teeth);
        *seconds += tooth_seconds * lb_min(lb_band_mode_count(band, lattice), teeth);
        job->planned.top_mode = band->high;
    }
    return LB_OK;
}

/* How many pixels' worth of work the goal adds to a map, by the flux of a sample of them. */
static double refinement_of_map(const lb_job *job, const lb_error_goal *goal, const lb_rates *flux,
                                size_t count, size_t about_axes, double at_most) {
    double pixels = 0;
    for (size_t i = 0; i < count; i++) {
        const double stands_for =
            i < about_axes ? 1 : lb_given_directions(job) / (double)(count - about_axes);
        pixels += stands_for * lb_min(lb_refinement_of(goal, &flux[i]), at_most);
    }
    return pixels;
}

/* Finds the peak from a few pixels, and the error that the time then allows. It adds to *pixels the work of
 * that. */
static int plan_refinement(lb_plan *plan, double spare_pixels, double *pixels, lb_report *report) {
    const lb_job *job = plan->job;
    state *s = job->planned.route_state;
    double teeth = 0;
    double modes = 0;
    for (const lb_band *band = s->sampling.bands.item;
         band < s->sampling.bands.item + s->sampling.bands.count; band++) {
        modes += lb_band_mode_count(band, plan->shape.lattice);
        teeth += (double)band->replicates * ceil((band->high - band->low + 1) / band->stride);
    }
    if (job->request.sky != LB_SKY_HEALPIX || teeth >= modes)
        return LB_OK;

    LB_OWNED lb_rays sample = {0};
    size_t about_axes;
    LB_OWNED lb_rates *flux = lb_list_bright_pixels(&plan->shape, job->request.nside, &sample, &about_axes)
                                  ? calloc(sample.count, sizeof *flux)
                                  : NULL;
    if (!flux)
        return LB_NO_MEMORY(report);

    /* A map of few pixels has many teeth in each, and a few thousand show the peak as well. */
    static const double ENOUGH_FOR_THE_PEAK = 2048;
    LB_OWNED lb_bands rough = {0};
    for (size_t b = 0; b < s->sampling.bands.count; b++) {
        if (!LB_PUSH(&rough, s->sampling.bands.item[b]))
            return LB_NO_MEMORY(report);
        if (teeth > ENOUGH_FOR_THE_PEAK * (double)s->sampling.bands.count)
            lb_band_set_teeth(&rough.item[b], plan->shape.lattice, ENOUGH_FOR_THE_PEAK);
    }

    LB_SCOPED(lb_comb_engine_free) lb_comb_engine engine = {&plan->shape, plan->simd};
    const lb_direction_sum sum = {&plan->shape, &rough, NULL, false, SAMPLED_TOLERANCE, SAMPLED_TOLERANCE};
    LB_TRY(lb_sum_in_directions(&(lb_teeth_source){&engine}, &sum, sample.item, sample.count, flux, NULL,
                                report));

    double peak = 0;
    const double sharper = sqrt(lb_min(ENOUGH_FOR_THE_PEAK * (double)rough.count / teeth, 1));
    for (size_t i = 0; i < sample.count; i++) {
        peak = lb_max(peak, flux[i].power - lb_min(flux[i].power_err, flux[i].power / 2));
        flux[i].power_err *= sharper;
    }

    const double at_most = lb_min(modes / teeth, MOST_REFINEMENT);

    /* The goal is rounded, so that shards on different CPUs write the same header. */
    const double wanted = exp2(
        floor(4 * log2((job->request.best_effort ? USUAL_SHARE_OF_PEAK : job->request.tolerance) * peak)) /
        4);
    s->goal = (lb_error_goal){wanted, .most_teeth = lb_min(MOST_REFINEMENT * teeth, modes)};
    while (refinement_of_map(job, &s->goal, flux, sample.count, about_axes, at_most) > spare_pixels)
        s->goal.absolute *= M_SQRT2;
    *pixels += refinement_of_map(job, &s->goal, flux, sample.count, about_axes, at_most);

    if (!job->request.best_effort && s->goal.absolute > wanted)
        lb_notice(report,
                  "warning: in the time allowed, the map's errors reach about %.1g of its peak; a larger "
                  "--effort lowers them",
                  s->goal.absolute / peak);
    return LB_OK;
}

static int count_rows(void *context, const lb_block *block, lb_report *report) {
    (void)report;
    *(double *)context += (double)block->rows;
    return LB_OK;
}

/* The time is shared out before a multi-order map's cells are known. Only a forecast counts them. */
static int count_cells(lb_plan *plan, double *cells, lb_report *report) {
    LB_SCOPED(lb_builder_free) lb_builder builder = {0};
    *cells = 0;
    LB_TRY(lb_builder_init(&builder, plan->job, (lb_block_receiver){count_rows, cells}, report));
    return lb_list_mode_skies(plan, &builder, report);
}

static int plan_map(lb_plan *plan, lb_report *report) {
    lb_job *job = plan->job;
    lb_bands_of(job)->tolerance = job->request.tolerance;
    if (!lb_bands_cut(&lb_bands_of(job)->bands, job->modes.item[0], job->request.band_high,
                      plan->shape.lattice))
        return LB_NO_MEMORY(report);
    set_rows(job);

    double pixels = lb_given_directions(job);
    const double allowed = lb_job_effort(job) * lb_min(MAP_SECONDS / pixels, DIRECTION_SECONDS);
    double seconds;
    LB_TRY(plan_teeth(plan, allowed, &seconds, report));

    const double spare_seconds =
        lb_job_effort(job) * MAP_SECONDS * (job->request.best_effort ? REFINING_SHARE : 1);
    LB_TRY(plan_refinement(plan, spare_seconds / (seconds + DBL_MIN), &pixels, report));
    if (plan->options.plan_only && job->request.sky == LB_SKY_MULTIORDER)
        LB_TRY(count_cells(plan, &pixels, report));

    plan->seconds = (lb_loop_is_polygon(&job->loop) ? POLYGON_FORECAST : SMOOTH_FORECAST) * pixels * seconds *
                    lb_comb_ldot_cost(&(lb_comb){.ldot_spacing = job->request.moments, .ldot_turns = 1});
    return LB_OK;
}

static int list_rows(lb_plan *plan, lb_builder *builder, lb_report *report) {
    const lb_job *job = plan->job;
    if (job->request.sky == LB_SKY_QUADRATURE)
        return lb_list_rule(builder, 0, job->modes.item[0], &(lb_rule){.kind = &lb_silent_rule}, report);
    if (job->request.sky == LB_SKY_MULTIORDER)
        return lb_list_mode_skies(plan, builder, report);
    return lb_list_given_sky(plan, builder, report);
}

static int evaluate(lb_worker *w, lb_block *block, lb_report *report) {
    const lb_job *job = w->job;
    const lb_sampling *sampling = lb_bands_of(job);
    lb_teeth_source source;
    LB_TRY(lb_worker_load_rays(w, block, sampling->tolerance, &source, report));
    if (!LB_RESERVE(&w->rates, block->rows))
        return LB_NO_MEMORY(report);

    const lb_direction_sum sum = sum_of(job, w->shape);
    LB_TRY(lb_sum_in_directions(&source, &sum, w->rays.item, block->rows, w->rates.item, NULL, report));
    for (size_t row = 0; row < block->rows; row++)
        lb_store_sum(w, &w->rates.item[row], block);
    return LB_OK;
}

static void describe(const lb_job *job, lb_buffer *text) {
    const state *s = job->planned.route_state;
    lb_bands_describe(job, text);
    if (s->goal.absolute > 0)
        lb_buffer_print(text, "# refine: %.17g,%.17g\n", s->goal.absolute, s->goal.most_teeth);
}

/* A map of flux is read without its bands, which only `integrate` needs. */
static int read_header(lb_job *job, const lb_entries *entries, lb_report *report) {
    LB_TRY(lb_bands_parse(job, entries, report));
    set_rows(job);

    double refine[2] = {0, 0};
    LB_TRY(lb_entry_numbers(entries, "refine", refine, 2, report));
    if (!(refine[0] >= 0 && refine[1] >= 0 && refine[1] <= (double)LB_MAX_MODE))
        return LB_REFUSE(report, "the header's refinement is out of range");
    ((state *)job->planned.route_state)->goal = (lb_error_goal){refine[0], .most_teeth = refine[1]};

    const bool has_bands = lb_bands_of(job)->bands.count > 0;
    if (!lb_job_is_band(job) || (has_bands && job->request.sky == LB_SKY_QUADRATURE))
        return LB_REFUSE(report, "the bands of modes do not fit the sky");
    if (!has_bands && job->kind != LB_FLUX && lb_job_has_loop(job) && !is_silent(job))
        return LB_REFUSE(report, "the header lacks the bands of its sum");
    return LB_OK;
}

const lb_route lb_band_map_route = {
    .name = "band-map",
    .summary = "a band's flux in each direction: every mode of a narrow band, and a sample of a wide one",
    .state_size = sizeof(state),
    .release = lb_bands_release,
    .suits = suits,
    .plan = plan_map,
    .list_rows = list_rows,
    .evaluate = evaluate,
    .reduce = lb_reduce_by_mode,
    .finish = lb_finish_by_mode,
    .describe = describe,
    .read = read_header,
};
