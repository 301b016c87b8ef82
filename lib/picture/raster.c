#include "picture/raster.h"

#include <chealpix.h>
#include <string.h>

#include "base/limits.h"
#include "loop/scaling.h"
#include "sky/healpix.h"
#include "sum/solver.h"
#include "text/printer.h"

/* A zoom's half-width, in widths of the beam, and the most that it may be. */
static const double ZOOM_IN_BEAMS = 3;
static const double WIDEST_ZOOM = 1.5;

/* Samples are sorted by the pixel they fall in, so that the map can stream past them. */
typedef struct {
    double pixel;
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
    size_t recomputed; /* samples so far */
} raster;

static void raster_free(raster *r) {
    free(r->sample);
    free(r->value);
}

static double x_of(const raster *r, size_t index) {
    return r->box[0] + r->step[0] * ((double)(index % r->width) + 0.5);
}

static double y_of(const raster *r, size_t index) {
    const size_t row = index / r->width;
    return r->box[1] + r->step[1] * ((double)row + 0.5);
}

/* A multi-order map is sampled at its finest possible order. */
static double pixel_at(const lb_job *map, lb_vec k) {
    const double vector[3] = {k.x, k.y, k.z};
    int64_t pixel;
    if (map->request.sky != LB_SKY_HEALPIX)
        vec2pix_nest64(INT64_C(1) << LB_MAX_ORDER, vector, &pixel);
    else if (map->request.nested)
        vec2pix_nest64(map->request.nside, vector, &pixel);
    else
        vec2pix_ring64(map->request.nside, vector, &pixel);

    return (double)pixel;
}

static bool lay_samples(raster *r) {
    const lb_projection *projection = &r->job->projection;
    r->width = (size_t)r->job->width;
    r->height = projection->kind == LB_ZOOM ? r->width : r->width / 2;
    lb_projection_box(projection, r->box);
    r->step[0] = (r->box[2] - r->box[0]) / (double)r->width;
    r->step[1] = (r->box[3] - r->box[1]) / (double)r->height;

    r->sample = calloc(r->width * r->height, sizeof *r->sample);
    r->value = calloc(r->width * r->height, sizeof *r->value);
    if (!r->sample || !r->value)
        return false;

    for (size_t index = 0; index < r->width * r->height; index++) {
        lb_vec k;
        r->value[index] = NAN;
        if (lb_project_to_sky(projection, x_of(r, index), y_of(r, index), &k))
            r->sample[r->count++] = (sample){pixel_at(r->header, k), index};
    }
    qsort(r->sample, r->count, sizeof *r->sample, lb_ascending);
    return true;
}

static void keep_larger(double *cell, double value) {
    if (!(fabs(*cell) >= fabs(value)))
        *cell = value;
}

static void note_peak(raster *r, const lb_block *block, lb_cursor at, double value) {
    if (fabs(value) > r->peak) {
        r->peak = fabs(value);
        r->peak_theta = block->column[LB_THETA][at.row];
        r->peak_phi = block->column[LB_PHI][at.row];
    }
}

static void paint(raster *r, const lb_block *block, lb_cursor at) {
    const double value = lb_block_get(block, at, r->job->column);
    if (isnan(value))
        return;
    note_peak(r, block, at, value);

    double first = block->column[LB_PIXEL][at.row];
    double count = 1;
    if (lb_sky_has_uniq(r->header->request.sky)) {
        count = ldexp(1, 2 * (LB_MAX_ORDER - lb_uniq_order((int64_t)first)));
        first = (double)lb_uniq_pixel((int64_t)first) * count;
    }

    const size_t begin = lb_count_below(&r->sample->pixel, sizeof(sample), r->count, first);
    size_t end = begin;
    for (; end < r->count && r->sample[end].pixel < first + count; end++)
        keep_larger(&r->value[r->sample[end].index], value);
    if (end > begin || value == 0)
        return;

    /* A pixel that falls between the samples still shows if it is the brightest there, so no beam is lost. */
    const lb_vec k = lb_frame_at(block->column[LB_THETA][at.row], block->column[LB_PHI][at.row]).k;
    double x;
    double y;
    if (lb_project_to_plane(&r->job->projection, k, &x, &y)) {
        const size_t column = (size_t)lb_min((x - r->box[0]) / r->step[0], (double)r->width - 1);
        const size_t row = (size_t)lb_min((y - r->box[1]) / r->step[1], (double)r->height - 1);
        keep_larger(&r->value[row * r->width + column], value);
    }
}

static int take_recomputed(void *context, const lb_block *block, lb_report *report) {
    (void)report;
    raster *r = context;

    for (lb_cursor at = {0}; at.row < block->rows; at = lb_block_next(block, at)) {
        const double value = lb_block_get(block, at, r->job->column);
        r->value[r->sample[r->recomputed++].index] = value;
        note_peak(r, block, at, value);
    }
    return LB_OK;
}

/* Only where the map is surely what its header would give again. */
static bool can_recompute(const lb_job *map) {
    return lb_job_has_loop(map) && !map->modes_unknown && !map->edited &&
           !strstr(lb_buffer_text(&map->history), "edited on") && map->request.method == LB_AUTO;
}

static int recompute(raster *r, lb_report *report) {
    const int column = r->job->column;
    LB_SCOPED(lb_job_free_but_loop)
    lb_job job = {.loop = r->header->loop,
                  .request.band_high = r->header->request.band_high,
                  .request.sky = LB_SKY_NAMED,
                  .request.tolerance = r->header->request.tolerance,
                  .request.best_effort = true,
                  .request.moments = column >= LB_LDOT && column < LB_STOKES,
                  .request.stokes = column >= LB_STOKES};
    LB_OWNED lb_doubles angles = {0};
    if (!LB_PUSH(&job.modes, r->job->mode) || !LB_RESERVE(&angles, 2 * r->count))
        return LB_NO_MEMORY(report);

    for (size_t i = 0; i < r->count; i++) {
        lb_vec k;
        lb_project_to_sky(&r->job->projection, x_of(r, r->sample[i].index), y_of(r, r->sample[i].index), &k);
        angles.item[angles.count++] = lb_theta(k);
        angles.item[angles.count++] = lb_phi(k);
    }

    r->peak = 0;
    const lb_plan_options request = {.angles = angles, .threads = r->job->threads};
    return lb_solve(&job, &request, (lb_block_receiver){take_recomputed, r}, report);
}

/* A cusp's beam is brightest in a lobe beside the cusp. So this is the cusp or the segment's tangent that
 * lies within a zoom of the peak, if one does. */
static lb_vec beam_centre(const raster *r) {
    const lb_job *map = r->header;
    const lb_vec peak = lb_frame_at(r->peak_theta, r->peak_phi).k;
    LB_SCOPED(lb_shape_free) lb_shape shape = {0};
    lb_report ignored = {0};
    if (!r->job->finds_beam || !lb_job_has_loop(map) || lb_shape_init(&shape, &map->loop, &ignored) != LB_OK)
        return peak;

    const lb_vec axis = lb_beam_axis(&shape, peak);
    const double pixel = map->request.sky == LB_SKY_HEALPIX ? sqrt(lb_healpix_area(map->request.nside)) : 0;
    const double reach =
        lb_min(ZOOM_IN_BEAMS * lb_beam_width(&map->loop, r->job->mode), WIDEST_ZOOM / 2) + pixel;
    return lb_norm(axis) > 0 && lb_distance(axis, peak) < reach ? axis : peak;
}

static int print(const raster *r, lb_report *report) {
    const lb_job *map = r->header;
    LB_OWNED lb_buffer notes = {0};
    lb_buffer_print(
        &notes,
        "value: nan outside the map\nmode: %.0f\npeak: %.9g\npeak-direction: %.15g,%.15g\nradius: %.9g\n",
        map->modes_unknown ? 0 : r->job->mode, r->peak, r->peak_theta, r->peak_phi,
        r->job->projection.radius);
    if (lb_job_is_band(map))
        lb_buffer_print(&notes, "last-mode: %.0f\n", map->request.band_high);
    if (map->holds_snr)
        lb_buffer_print(&notes, "quantity: snr\n");
    if (!r->recomputed && lb_notice_coarse_pixels(map, r->job->mode, report))
        lb_buffer_print(&notes, "too-coarse: the pixels are wider than the beam\n");
    const lb_vec centre = beam_centre(r);
    if (r->job->finds_beam)
        lb_buffer_print(&notes, "beam-direction: %.15g,%.15g\n", lb_theta(centre), lb_phi(centre));
    if (r->recomputed)
        lb_buffer_print(&notes, "recomputed: from the map's loop, at each sample\n");

    LB_SCOPED(lb_printer_close) lb_printer printer = {0};
    LB_TRY(lb_printer_open(&printer, r->job->path, r->job->bare, report));
    lb_printer_start(&printer, "raster", lb_buffer_text(&map->history), lb_buffer_text(&notes), "x y value");
    for (size_t index = 0; index < r->width * r->height; index++)
        lb_buffer_print(&printer.text, "%.7g\t%.7g\t%.7g\n", x_of(r, index), y_of(r, index), r->value[index]);
    return lb_printer_finish(&printer, report);
}

static int complete_job(lb_raster_job *job, const lb_source *source, lb_report *report) {
    const lb_job *map = &source->header;
    LB_TRY(lb_source_expect(source, 1U << LB_FLUX, report));
    LB_TRY(lb_source_expect_all_shards(source, report));
    if (!lb_sky_is_map(map->request.sky))
        return LB_REFUSE(report, "this is not a map; give centers --nside, --multiorder or --patch");

    if (job->mode == 0)
        job->mode = map->modes.item[0];
    if (lb_mode_index_find(&map->index, job->mode) == SIZE_MAX)
        return LB_REFUSE(report, "the map has no mode %.0f", job->mode);
    if (!lb_layout_has(&source->reader->layout, job->column))
        return LB_REFUSE(report, "the map does not have that column");

    if (job->projection.kind == LB_ZOOM && job->projection.radius == 0) {
        const double beam = lb_job_has_loop(map) ? lb_beam_width(&map->loop, job->mode) : 1 / cbrt(job->mode);
        job->projection.radius = lb_min(WIDEST_ZOOM, ZOOM_IN_BEAMS * beam);
    }
    return LB_OK;
}

int lb_print_raster(lb_raster_job job, lb_source *source, lb_report *report) {
    LB_TRY(complete_job(&job, source, report));
    LB_SCOPED(raster_free) raster r = {.job = &job, .header = &source->header};
    if (!lay_samples(&r))
        return LB_NO_MEMORY(report);

    LB_SCOPED(lb_block_free) lb_block block = {0};
    for (;;) {
        bool end;
        LB_TRY(lb_source_next(source, &block, &end, report));
        if (end)
            break;

        for (lb_cursor at = {0}; at.row < block.rows; at = lb_block_next(&block, at))
            if (block.column[LB_M][at.row] == job.mode)
                paint(&r, &block, at);
    }

    if (job.recompute && can_recompute(&source->header))
        LB_TRY(recompute(&r, report));
    return print(&r, report);
}
