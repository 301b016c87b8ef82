#include "job/job.h"

#include "base/limits.h"
#include "sky/healpix.h"

void lb_job_drop_route(lb_job *job) {
    if (job->planned.route_state && job->planned.release_route_state)
        job->planned.release_route_state(job->planned.route_state);
    free(job->planned.route_state);

    job->planned.route = NULL;
    job->planned.route_state = NULL;
    job->planned.release_route_state = NULL;
}

void lb_job_free(lb_job *job) {
    lb_job_drop_route(job);
    free(job->history.data);
    lb_loop_free(&job->loop);
    free(job->modes.item);
    free(job->index.item);
    *job = (lb_job){0};
}

void lb_job_free_but_loop(lb_job *job) {
    job->loop = (lb_loop){0};
    lb_job_free(job);
}

lb_layout lb_job_layout(const lb_job *job) {
    const lb_row_contents *rows = &job->planned.rows;
    const int fluxes = job->request.moments ? 4 : 1;
    lb_layout layout = {.count = 0};
    lb_layout_add(&layout, LB_M, 3);

    if (job->kind == LB_INTEGRALS && lb_rows_have_integrals(job)) {
        lb_layout_add(&layout, LB_I, job->request.moments ? LB_ERR - LB_I : LB_MOMENT - LB_I);
        lb_layout_add(&layout, LB_ERR, LB_SUM - LB_ERR);
    }
    if (job->kind == LB_INTEGRALS && (!lb_rows_have_integrals(job) || rows->all_mode_rows))
        lb_layout_add(&layout, LB_SUM, fluxes);

    lb_layout_add(&layout, LB_WEIGHT, 1);
    if (job->kind == LB_FLUX)
        lb_layout_add(&layout, LB_POWER, fluxes);
    if (job->kind == LB_FLUX && job->request.stokes)
        lb_layout_add(&layout, LB_STOKES, 3);
    if (job->kind != LB_CENTERS) {
        lb_layout_add(&layout, LB_POWER_ERR, job->request.moments ? 2 : 1);
        lb_layout_add(&layout, LB_FLAG, 1);
    }

    if (lb_sky_is_map(job->request.sky))
        lb_layout_add(&layout, LB_PIXEL, 1);
    if (rows->sky_errors || job->request.sky == LB_SKY_MULTIORDER || job->averaged)
        lb_layout_add(&layout, LB_SKY_ERR, job->planned.vector_sky_errors ? LB_QUANTITIES : 1);

    if (rows->band_columns)
        lb_layout_add(&layout, LB_REPLICATE, 1);
    if (rows->band_columns && job->kind != LB_CENTERS) {
        lb_layout_add(&layout, LB_M_HIGH, 1);
        lb_layout_add(&layout, LB_PDOT, 3);
    }
    if (rows->band_columns && job->kind == LB_INTEGRALS)
        lb_layout_add(&layout, LB_SUM, fluxes);
    return layout;
}

int lb_job_check(lb_job *job, lb_report *report) {
    if (lb_tolerance_check(job->request.tolerance, report) != LB_OK)
        return LB_BAD_INPUT;

    const bool power_of_two = (job->request.nside & (job->request.nside - 1)) == 0;
    if (job->request.sky == LB_SKY_HEALPIX &&
        (job->request.nside == 0 || (job->request.nested && !power_of_two)))
        return LB_REFUSE(report, "the header's nside is missing or does not fit its ordering");

    if (!lb_job_has_loop(job) && (job->kind != LB_FLUX || job->request.sky == LB_SKY_QUADRATURE))
        return LB_REFUSE(report, "the header has no loop");
    if (lb_job_is_band(job) && (job->modes.count != 1 || !(job->request.band_high >= job->modes.item[0]) ||
                                job->request.band_high > (double)LB_MAX_MODE || job->request.all_modes))
        return LB_REFUSE(report, "the band's last mode does not fit its first");
    if (job->request.stokes && (job->planned.rows.all_mode_rows || !lb_rows_have_integrals(job)))
        return LB_REFUSE(report, "a sum over modes has no polarisation");

    job->planned.top_mode = lb_max(job->planned.top_mode, lb_modes_max(job->modes.item, job->modes.count));
    return lb_mode_index_build(&job->index, &job->modes) ? LB_OK : LB_NO_MEMORY(report);
}

void lb_block_locate(lb_block *block, const lb_job *job) {
    double *const *column = block->column;

    if (job->request.sky == LB_SKY_HEALPIX) {
        lb_healpix_locate(job->request.nside, job->request.nested, column[LB_PIXEL], block->rows,
                          column[LB_THETA], column[LB_PHI]);
        const double area = lb_healpix_area(job->request.nside);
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

bool lb_notice_coarse_pixels(const lb_job *job, double mode, const lb_report *report) {
    /* A beam this many times narrower than a pixel mostly falls between the pixels' centres. */
    static const double TOO_COARSE = 3;
    if (job->request.sky != LB_SKY_HEALPIX || job->averaged || job->modes_unknown || !lb_job_has_loop(job))
        return false;

    mode = mode > 0 ? mode : lb_modes_max(job->modes.item, job->modes.count);
    const double width =
        lb_beam_width(&job->loop, lb_job_is_band(job) ? sqrt(mode * job->request.band_high) : mode);
    const double pixel = sqrt(lb_healpix_area(job->request.nside));
    if (pixel <= TOO_COARSE * width)
        return false;

    lb_notice(report,
              "warning: the pixels are too coarse for the beam: they are %.2g rad wide, and it is %.2g, so "
              "the map misses most of it; --multiorder resolves it",
              pixel, width);
    return true;
}
