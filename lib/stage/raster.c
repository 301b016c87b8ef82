#include "stage/raster.h"

#include <chealpix.h>

#include "base/limits.h"
#include "sky/healpix.h"

/* Samples are sorted by the pixel they fall in, so that the map can stream past them. */
typedef struct {
    int64_t pixel;
    size_t index;
} sample;

typedef struct {
    const lb_raster_job *job;
    const lb_job *header;
    size_t width, height, count;
    double box[4], step[2];
    sample *sample;
    double *value;
    double peak, peak_theta, peak_phi;
} raster;

static void raster_free(raster *r) {
    free(r->sample);
    free(r->value);
}

static double coordinate(const raster *r, size_t index, int axis) {
    return r->box[axis] + r->step[axis] * ((double)(axis ? index / r->width : index % r->width) + 0.5);
}

static int by_pixel(const void *left, const void *right) {
    const sample *a = left, *b = right;
    return (a->pixel > b->pixel) - (a->pixel < b->pixel);
}

static bool lay_samples(raster *r) {
    const lb_job *h = r->header;
    r->width = (size_t)r->job->width;
    r->height = r->job->projection.kind == LB_ZOOM ? r->width : r->width / 2;
    lb_projection_box(&r->job->projection, r->box);
    r->step[0] = (r->box[2] - r->box[0]) / (double)r->width,
    r->step[1] = (r->box[3] - r->box[1]) / (double)r->height;
    r->sample = calloc(r->width * r->height, sizeof *r->sample);
    r->value = calloc(r->width * r->height, sizeof *r->value);
    if (!r->sample || !r->value)
        return false;
    for (size_t index = 0; index < r->width * r->height; index++) {
        lb_vec k;
        r->value[index] = NAN;
        if (!lb_project_to_sky(&r->job->projection, coordinate(r, index, 0), coordinate(r, index, 1), &k))
            continue;
        sample *s = &r->sample[r->count++];
        s->index = index;
        (h->sky == LB_SKY_HEALPIX && !h->nested ? vec2pix_ring64 : vec2pix_nest64)(
            h->sky == LB_SKY_HEALPIX ? h->nside : INT64_C(1) << LB_MAX_ORDER, (double[]){k.x, k.y, k.z},
            &s->pixel);
    }
    qsort(r->sample, r->count, sizeof *r->sample, by_pixel);
    return true;
}

static void keep_larger(double *cell, double value) {
    if (!(fabs(*cell) >= fabs(value)))
        *cell = value;
}

static void paint(raster *r, const lb_block *block, lb_cursor at) {
    const double value = lb_block_get(block, at, r->job->column);
    if (isnan(value))
        return;
    int64_t first = (int64_t)block->column[LB_PIXEL][at.row], count = 1;
    if (lb_sky_has_uniq(r->header->sky)) {
        count <<= 2 * (LB_MAX_ORDER - lb_uniq_order(first));
        first = lb_uniq_pixel(first) * count;
    }
    size_t low = 0;
    for (size_t high = r->count; low < high;) {
        const size_t middle = (low + high) / 2;
        if (r->sample[middle].pixel < first)
            low = middle + 1;
        else
            high = middle;
    }
    bool sampled = false;
    for (; low < r->count && r->sample[low].pixel < first + count; low++, sampled = true)
        keep_larger(&r->value[r->sample[low].index], value);
    const double theta = block->column[LB_THETA][at.row], phi = block->column[LB_PHI][at.row];
    if (fabs(value) > r->peak)
        r->peak = fabs(value), r->peak_theta = theta, r->peak_phi = phi;
    /* A pixel that falls between the samples still shows if it is the brightest there, so no beam is lost. */
    double x, y;
    if (!sampled && value != 0 &&
        lb_project_to_plane(&r->job->projection, lb_frame_at(theta, phi).k, &x, &y)) {
        const size_t column = (size_t)lb_min((x - r->box[0]) / r->step[0], (double)r->width - 1),
                     row = (size_t)lb_min((y - r->box[1]) / r->step[1], (double)r->height - 1);
        keep_larger(&r->value[row * r->width + column], value);
    }
}

static int print(const raster *r, lb_report *report) {
    LB_OWNED lb_buffer notes = {0};
    LB_OWNED lb_buffer text = {0};
    lb_buffer_print(
        &notes,
        "value: nan outside the map\nmode: %.0f\npeak: %.9g\npeak-direction: %.15g,%.15g\nradius: %.9g\n",
        r->header->modes_unknown ? 0 : r->job->mode, r->peak, r->peak_theta, r->peak_phi,
        r->job->projection.radius);
    lb_table_start(&text, "raster", lb_buffer_text(&r->header->history), lb_buffer_text(&notes), "x y value");
    for (size_t index = 0; index < r->width * r->height; index++)
        lb_buffer_print(&text, "%.7g\t%.7g\t%.7g\n", coordinate(r, index, 0), coordinate(r, index, 1),
                        r->value[index]);
    return lb_output_save(r->job->path, &text, report);
}

int lb_stage_raster(lb_raster_job job, lb_source *source, lb_report *report) {
    const lb_job *h = &source->header;
    LB_TRY(lb_source_expect(source, 1U << LB_FLUX, report));
    LB_TRY(lb_source_expect_all_shards(source, report));
    if (h->sky != LB_SKY_HEALPIX && !lb_sky_has_uniq(h->sky))
        return LB_REFUSE(report, "this is not a map; give centers --nside, --multiorder or --patch");
    job.mode = job.mode > 0 ? job.mode : h->modes.item[0];
    if (lb_mode_index_find(&h->index, job.mode) == SIZE_MAX)
        return LB_REFUSE(report, "the map has no mode %.0f", job.mode);
    if (!lb_layout_has(&source->reader->layout, job.column))
        return LB_REFUSE(report, "the map does not have that column");
    if (job.projection.kind == LB_ZOOM && job.projection.radius == 0)
        job.projection.radius =
            lb_min(1.5, 3 * (lb_job_has_loop(h) ? lb_beam_width(&h->loop, job.mode) : 1 / cbrt(job.mode)));
    LB_SCOPED(raster_free) raster r = {.job = &job, .header = h};
    if (!lay_samples(&r))
        return LB_NO_MEMORY(report);
    LB_SCOPED(lb_block_free) lb_block block = {0};
    for (bool end;;) {
        LB_TRY(lb_source_next(source, &block, &end, report));
        if (end)
            return print(&r, report);
        for (lb_cursor at = {0}; at.row < block.rows; at = lb_block_next(&block, at))
            if (block.column[LB_M][at.row] == job.mode)
                paint(&r, &block, at);
    }
}
