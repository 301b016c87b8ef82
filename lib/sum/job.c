#include "sum/job.h"

#include "base/limits.h"
#include "sky/healpix.h"

void lb_job_free(lb_job *job) {
    free(job->history.data);
    lb_loop_free(&job->loop);
    free(job->modes.item);
    free(job->index.item);
    free(job->fit.edge.item);
    free(job->bands.item);
    *job = (lb_job){0};
}

lb_layout lb_job_layout(const lb_job *job) {
    const int fluxes = job->moments ? 4 : 1;
    lb_layout layout = {.count = 0};
    lb_layout_add(&layout, LB_M, 3);

    if (job->kind == LB_INTEGRALS && !lb_job_is_summed(job)) {
        lb_layout_add(&layout, LB_I, job->moments ? LB_ERR - LB_I : LB_MOMENT - LB_I);
        lb_layout_add(&layout, LB_ERR, LB_SUM - LB_ERR);
    }
    if (job->kind == LB_INTEGRALS && (lb_job_is_summed(job) || job->time_domain))
        lb_layout_add(&layout, LB_SUM, fluxes);

    lb_layout_add(&layout, LB_WEIGHT, 1);
    if (job->kind == LB_FLUX)
        lb_layout_add(&layout, LB_POWER, fluxes);
    if (job->kind == LB_FLUX && job->stokes)
        lb_layout_add(&layout, LB_STOKES, 3);

    if (job->kind != LB_CENTERS) {
        lb_layout_add(&layout, LB_POWER_ERR, job->moments ? 2 : 1);
        lb_layout_add(&layout, LB_FLAG, 1);
    }

    if (lb_sky_is_map(job->sky))
        lb_layout_add(&layout, LB_PIXEL, 1);
    if (job->sky == LB_SKY_QUADRATURE || job->sky == LB_SKY_MULTIORDER || job->averaged || job->time_domain)
        lb_layout_add(&layout, LB_SKY_ERR, job->vector_sky_errors ? LB_QUANTITIES : 1);

    if (job->sky == LB_SKY_BANDS)
        lb_layout_add(&layout, LB_REPLICATE, 1);
    if (job->sky == LB_SKY_BANDS && job->kind != LB_CENTERS) {
        lb_layout_add(&layout, LB_M_HIGH, 1);
        lb_layout_add(&layout, LB_PDOT, 3);
    }
    return layout;
}

bool lb_job_has_mode(const lb_job *job, double mode) {
    if (mode == LB_ALL_MODES)
        return job->time_domain;
    if (job->sky == LB_SKY_BANDS)
        return mode == floor(mode) && lb_bands_find(&job->bands, mode) != SIZE_MAX;
    return lb_mode_index_find(&job->index, mode) != SIZE_MAX;
}

bool lb_job_has_replicate(const lb_job *job, double mode, double replicate) {
    if (replicate == 0)
        return true;

    const size_t band = lb_bands_find(&job->bands, mode);
    return band != SIZE_MAX && replicate > 0 && replicate < (double)job->bands.item[band].replicates &&
           replicate == (double)(int)replicate;
}

static int check_fit(lb_job *job, lb_report *report) {
    lb_fit *fit = &job->fit;
    fit->lattice = lb_loop_lattice(&job->loop);

    bool good = job->sky == LB_SKY_QUADRATURE && !lb_job_is_summed(job);
    if (lb_loop_is_smooth(&job->loop))
        good = good && fit->exponent >= 0.1 && fit->exponent <= 1;
    else
        good = good && fit->exponent == 0;

    for (size_t i = 0; i < job->modes.count; i++) {
        const double mode = job->modes.item[i];
        good = good && fmod(mode, fit->lattice) == 0 && (i == 0 || mode > job->modes.item[i - 1]);
    }

    if (!good)
        return LB_REFUSE(report, "the plan for the sum over all modes does not fit its loop");
    return lb_fit_check(fit, job->modes.item, job->modes.count, report);
}

static int check_bands(const lb_job *job, lb_report *report) {
    LB_TRY(lb_bands_check(&job->bands, lb_loop_lattice(&job->loop), report));
    if (lb_tolerance_check(job->band_tolerance, report) != LB_OK)
        return LB_BAD_INPUT;

    const bool has_decades = job->bands.item[job->bands.count - 1].high > (double)LB_MAX_MODE / 2;
    if (job->all_modes && !(job->sky == LB_SKY_BANDS && has_decades))
        return LB_REFUSE(report, "the bands stop short of the sum over all modes");
    if (job->sky != LB_SKY_BANDS && (job->band_high == 0 || job->sky == LB_SKY_QUADRATURE))
        return LB_REFUSE(report, "the bands of modes do not fit the sky");
    return LB_OK;
}

/* A band's map needs none once it is flux, and nor does a band in which no mode radiates. */
static bool lacks_own_bands(const lb_job *job) {
    return job->band_high != 0 && job->kind != LB_FLUX &&
           lb_lattice_count(job->modes.item[0], job->band_high, lb_loop_lattice(&job->loop)) > 0;
}

int lb_job_check(lb_job *job, lb_report *report) {
    if (lb_tolerance_check(job->tolerance, report) != LB_OK)
        return LB_BAD_INPUT;

    const bool power_of_two = (job->nside & (job->nside - 1)) == 0;
    if (job->sky == LB_SKY_HEALPIX && (job->nside == 0 || (job->nested && !power_of_two)))
        return LB_REFUSE(report, "the header's nside is missing or does not fit its ordering");

    const bool sums_modes =
        job->all_modes || job->sky == LB_SKY_BANDS || job->sky == LB_SKY_QUADRATURE || job->bands.count;
    if (!lb_job_has_loop(job) && (job->kind != LB_FLUX || sums_modes))
        return LB_REFUSE(report, "the header has no loop");

    if (job->band_high != 0 && (job->modes.count != 1 || !(job->band_high >= job->modes.item[0]) ||
                                job->band_high > (double)LB_MAX_MODE || job->all_modes))
        return LB_REFUSE(report, "the band's last mode does not fit its first");
    if (job->time_domain && (!job->all_modes || lb_loop_is_smooth(&job->loop)))
        return LB_REFUSE(report, "only a kinked loop's sum over all modes has rows with m = 0");
    if (job->stokes && (job->time_domain || lb_job_is_summed(job)))
        return LB_REFUSE(report, "a sum over modes has no polarisation");

    if (lb_job_has_fit(job))
        LB_TRY(check_fit(job, report));
    else if (job->bands.count)
        LB_TRY(check_bands(job, report));
    else if (job->all_modes || job->sky == LB_SKY_BANDS || lacks_own_bands(job))
        return LB_REFUSE(report, "the header lacks the bands of its sum");

    return lb_mode_index_build(&job->index, &job->modes) ? LB_OK : LB_NO_MEMORY(report);
}

void lb_block_locate(lb_block *block, const lb_job *job) {
    double *const *column = block->column;

    if (job->sky == LB_SKY_HEALPIX) {
        lb_healpix_locate(job->nside, job->nested, column[LB_PIXEL], block->rows, column[LB_THETA],
                          column[LB_PHI]);
        const double area = lb_healpix_area(job->nside);
        for (size_t row = 0; row < block->rows; row++)
            column[LB_WEIGHT][row] = area;
        return;
    }

    for (size_t row = 0; row < block->rows; row++) {
        const lb_node node = lb_uniq_node((int64_t)column[LB_PIXEL][row]);
        column[LB_THETA][row] = node.theta;
        column[LB_PHI][row] = node.phi;
        column[LB_WEIGHT][row] = node.weight;
    }
}
