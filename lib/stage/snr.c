#include "stage/snr.h"

#include "fits/fits.h"
#include "sky/healpix.h"
#include "stage/conventions.h"
#include "text/printer.h"

enum { ROWS_IN_A_BLOCK = 1024 };

static void describe(const lb_snr_job *job, const lb_hearing *hearing, lb_buffer *notes) {
    const lb_observation *o = job->observation;
    lb_describe_detector(o, notes);
    lb_describe_confusion(o, notes);
    if (lb_hears_own_network(o) || job->source.redshift > 0)
        lb_describe_network(&o->network, notes);

    lb_buffer_print(notes, "period: %.12g s, as it is seen\n", hearing->period);
    if (hearing->duration > o->duration)
        lb_buffer_print(notes,
                        "chance: %.6g, of being there for the burst; the period is longer than the duration, "
                        "and snr is that of one period\n",
                        o->duration / hearing->period);
}

static int print_bins(const lb_hearing *hearing, const lb_ray *ray, const lb_snr_value *values,
                      lb_printer *printer, lb_report *report) {
    double whole = DBL_MIN;
    for (size_t i = 0; i < lb_hearing_bins(hearing); i++)
        whole += lb_square(values[i].snr);

    for (size_t i = 0; i < lb_hearing_bins(hearing); i++) {
        const double *edge = hearing->bin_edges.item + i;
        const double square = lb_square(values[i].snr);
        const double row[] = {ray->theta,    ray->phi,          edge[0], edge[1],
                              values[i].snr, values[i].snr_err, square,  square / whole};
        LB_TRY(lb_printer_row(printer, row, LB_COUNT(row), report));
    }
    return LB_OK;
}

/* With no rays, the values are a map's. */
static int print_table(const lb_snr_job *job, const lb_hearing *hearing, const char *notes,
                       const lb_ray *rays, const lb_snr_value *values, size_t count, lb_report *report) {
    LB_SCOPED(lb_printer_close) lb_printer printer = {0};
    LB_TRY(lb_printer_open(&printer, job->path, job->bare, report));
    lb_printer_start(&printer, job->bins ? "snr-spectrum" : "snr", job->history, notes,
                     job->bins ? "theta phi f_low f_high snr snr_err snr2 share" : "theta phi snr snr_err");

    for (size_t i = 0; i < count; i++) {
        lb_ray ray = rays ? rays[i] : (lb_ray){0};
        if (!rays)
            lb_healpix_locate(job->nside, job->nested, (double[]){(double)i}, 1, &ray.theta, &ray.phi);
        if (job->bins)
            LB_TRY(print_bins(hearing, &ray, values + i * lb_hearing_bins(hearing), &printer, report));
        else
            LB_TRY(lb_printer_row(&printer, (double[]){ray.theta, ray.phi, values[i].snr, values[i].snr_err},
                                  4, report));
    }
    return lb_printer_finish(&printer, report);
}

static void close_map(lb_fits_writer *writer) {
    lb_fits_writing.close(writer);
}

static int write_map(const lb_snr_job *job, const lb_loop *loop, const char *notes,
                     const lb_snr_value *pixels, size_t count, lb_report *report) {
    LB_SCOPED(lb_job_free_but_loop)
    lb_job map = {.kind = LB_FLUX,
                  .loop = *loop,
                  .modes_unknown = true,
                  .holds_snr = true,
                  .request.sky = LB_SKY_HEALPIX,
                  .request.nside = job->nside,
                  .request.nested = job->nested,
                  .request.tolerance = job->tolerance > 0 ? job->tolerance : LB_USUAL_SNR_MAP_TOLERANCE};
    lb_buffer_print(&map.history, "%s", job->history);
    lb_print_lines(&map.history, "# ", notes);
    if (map.history.failed || !LB_PUSH(&map.modes, 1) || !lb_mode_index_build(&map.index, &map.modes))
        return LB_NO_MEMORY(report);

    LB_SCOPED(close_map) lb_fits_writer writer = {0};
    LB_SCOPED(lb_block_free) lb_block block = {0};
    LB_TRY(lb_fits_writing.open(&writer, job->path, &map, report));
    if (!lb_block_reserve(&block, &writer.layout, ROWS_IN_A_BLOCK))
        return LB_NO_MEMORY(report);

    for (size_t first = 0; first < count; first += ROWS_IN_A_BLOCK) {
        lb_block_set_rows(&block, lb_fewer(count - first, ROWS_IN_A_BLOCK));
        for (size_t row = 0; row < block.rows; row++) {
            block.column[LB_M][row] = 1;
            block.column[LB_PIXEL][row] = (double)(first + row);
            block.column[LB_WEIGHT][row] = 0;
            block.column[LB_POWER][row] = pixels[first + row].snr;
            block.column[LB_POWER_ERR][row] = pixels[first + row].snr_err;
        }
        LB_TRY(lb_fits_writing.put(&writer, &block, report));
    }
    return lb_fits_writing.finish(&writer, report);
}

int lb_stage_snr(const lb_snr_job *job, const lb_loop *loop, lb_report *report) {
    LB_SCOPED(lb_hearing_free) lb_hearing hearing = {0};
    LB_TRY(lb_hearing_init(&hearing, loop, &job->source, job->observation, (int)job->bins, job->threads,
                           report));
    LB_OWNED lb_buffer notes = {0};
    describe(job, &hearing, &notes);

    const size_t count = job->nside ? (size_t)lb_healpix_count(job->nside) : job->angles.count / 2;
    LB_OWNED lb_snr_value *values = calloc(count * lb_hearing_bins(&hearing), sizeof *values);
    LB_OWNED lb_ray *rays = job->nside ? NULL : calloc(count, sizeof *rays);
    if (!values || (!rays && !job->nside) || notes.failed)
        return LB_NO_MEMORY(report);

    for (size_t i = 0; rays && i < count; i++)
        rays[i] = (lb_ray){job->angles.item[2 * i], job->angles.item[2 * i + 1]};
    LB_TRY(rays ? lb_snr_towards(&hearing, rays, count, job->tolerance, &job->meter, values, report)
                : lb_snr_of_pixels(&hearing, job->nside, job->nested, job->tolerance, &job->meter, values,
                                   report));
    return job->as_fits ? write_map(job, loop, notes.data, values, count, report)
                        : print_table(job, &hearing, notes.data, rays, values, count, report);
}
