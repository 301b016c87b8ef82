/* The route of a band's flux in each pixel of a map, or in each named direction. */
#include "band/pixel_band.h"
#include "route/bands.h"
#include "route/skies.h"

/* A comb has at least this many teeth, whatever the time; the kernel takes as many at once. */
static const double FEWEST_TEETH = LB_TEETH_AT_ONCE;

/* Speckle scatters a mode's flux by twice its mean or so, and the stated error is 3.5 standard deviations:
 * this many teeth over the tolerance squared reach it. */
static const double TEETH_FOR_A_TOLERANCE = 100;

static bool is_silent(const lb_job *job) {
    return lb_lattice_count(job->modes.item[0], job->band_high, lb_loop_lattice(&job->loop)) == 0;
}

static const char *suits(const lb_plan *plan) {
    const lb_job *job = plan->job;
    if (job->band_high == 0)
        return NULL;
    if (job->sky != LB_SKY_QUADRATURE)
        return "a band is wanted direction by direction";
    return is_silent(job) ? "no mode of the band radiates, so one direction is enough" : NULL;
}

/* The cost of a tooth in one direction, from a comb of middling length. */
static int price_tooth(const lb_plan *plan, lb_band band, double *seconds, lb_report *report) {
    static const double TEETH = 64;
    const lb_shape *shape = &plan->shape;
    LB_SCOPED(lb_comb_engine_free) lb_comb_engine engine = {shape, plan->simd, plan->job->tolerance};

    band.stride = lb_band_stride(&band, shape->lattice, TEETH);
    if (!lb_band_price_ray(&engine, &band, seconds))
        return LB_NO_MEMORY(report);
    *seconds /= ceil((band.high - band.low + shape->lattice) / band.stride);
    return LB_OK;
}

static void set_rows(lb_job *job) {
    job->rows = (lb_row_contents){.many_modes = true, .sky_errors = job->sky == LB_SKY_QUADRATURE};
}

/* Each part of the band gets an equal share of the time that is left. The low ones, which hold few modes,
 * come first and leave most of theirs. */
static int plan_teeth(lb_plan *plan, lb_report *report) {
    lb_job *job = plan->job;
    lb_bands *bands = &lb_bands_of(job)->bands;
    const double lattice = plan->shape.lattice;
    lb_bands_of(job)->tolerance = job->tolerance;
    if (!lb_bands_cut(bands, job->modes.item[0], job->band_high, lattice))
        return LB_NO_MEMORY(report);

    const double allowed = lb_job_effort(job) *
                           lb_min(LB_BAND_MAP_SECONDS / lb_given_directions(job), LB_BAND_DIRECTION_SECONDS);
    double seconds = allowed;
    for (size_t b = 0; b < bands->count; b++) {
        lb_band *band = &bands->item[b];
        double tooth_seconds;
        LB_TRY(price_tooth(plan, *band, &tooth_seconds, report));

        const double modes = lb_band_mode_count(band, lattice);
        double teeth = seconds / (double)(bands->count - b) / tooth_seconds;
        teeth = lb_min(teeth, TEETH_FOR_A_TOLERANCE / lb_square(job->tolerance));
        teeth = lb_max(teeth, FEWEST_TEETH * LB_PIXEL_REPLICATES);

        band->replicates = 1;
        if (modes > 2 * teeth) {
            band->replicates = LB_PIXEL_REPLICATES;
            band->stride = lb_band_stride(band, lattice, floor(teeth / LB_PIXEL_REPLICATES));
        }
        seconds -= tooth_seconds * lb_min(modes, teeth);
        job->top_mode = band->high;
    }

    set_rows(job);
    plan->seconds = (allowed - seconds) * lb_given_directions(job);
    return LB_OK;
}

static int list_rows(lb_plan *plan, lb_builder *builder, lb_report *report) {
    const lb_job *job = plan->job;
    if (job->sky == LB_SKY_QUADRATURE)
        return lb_list_rule(builder, 0, job->modes.item[0], &(lb_rule){.kind = &lb_silent_rule}, report);
    if (job->sky == LB_SKY_MULTIORDER)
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

    LB_TRY(lb_pixel_band_evaluate(&source, &job->loop, &sampling->bands, job->moments, w->rays.item,
                                  block->rows, w->rates.item, report));
    for (size_t row = 0; row < block->rows; row++)
        lb_store_sum(w, &w->rates.item[row], block);
    return LB_OK;
}

/* A map needs no bands once it is flux. */
static int read_header(lb_job *job, const lb_entries *entries, lb_report *report) {
    LB_TRY(lb_bands_parse(job, entries, report));
    set_rows(job);

    const bool has_bands = lb_bands_of(job)->bands.count > 0;
    if (job->band_high == 0 || (has_bands && job->sky == LB_SKY_QUADRATURE))
        return LB_REFUSE(report, "the bands of modes do not fit the sky");
    if (!has_bands && job->kind != LB_FLUX && lb_job_has_loop(job) && !is_silent(job))
        return LB_REFUSE(report, "the header lacks the bands of its sum");
    return LB_OK;
}

const lb_route lb_band_map_route = {
    .name = "band-map",
    .summary = "a band's flux in each direction: every mode of a narrow band, and a sample of a wide one",
    .state_size = sizeof(lb_sampling),
    .release = lb_bands_release,
    .suits = suits,
    .plan = plan_teeth,
    .list_rows = list_rows,
    .evaluate = evaluate,
    .reduce = lb_reduce_by_mode,
    .finish = lb_finish_by_mode,
    .describe = lb_bands_describe,
    .read = read_header,
};
