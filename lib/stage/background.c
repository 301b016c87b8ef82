#include "stage/background.h"

#include <string.h>

#include "base/limits.h"
#include "base/vec.h"
#include "cosmos/production.h"
#include "text/printer.h"
#include "text/spectra.h"

int lb_life_read(const char *path, lb_life *life, lb_buffer *history, lb_report *report) {
    LB_SCOPED(lb_spectrum_table_free) lb_spectrum_table table = {0};
    LB_TRY(lb_spectrum_table_read(path, &table, history, report));

    const int status =
        lb_life_of_bins(life, table.lost.item, table.bins.item, table.bins.count, table.stride, report);
    return lb_within(report, status, path ? path : "standard input");
}

static int print_values(const lb_background_job *job, const lb_life *life, const lb_background_value *value,
                        lb_report *report) {
    const lb_universe universe = lb_universe_complete(&job->universe);
    const lb_loop_model *model;
    LB_TRY(lb_loop_model_find(universe.model, &model, report));

    LB_OWNED lb_buffer notes = {0};
    lb_buffer_print(
        &notes,
        "physical-units: f is in hertz today; Omega_h2 is h^2 times the share of the critical density in a "
        "unit "
        "of ln f\nerror: of the spectrum and the numerics, and not of the model\nmodel: %s\ngamma: %.12g\n"
        "cosmology: h = %.12g, Omega_m = %.12g, Omega_r = %.12g, T0 = %.12g GeV%s\n",
        model->name, life->emitter->power.total, universe.h, universe.omega_matter, universe.omega_radiation,
        universe.temperature, universe.fixed_freedom ? ", G = 1" : "");

    if (life->stages > 1)
        for (size_t s = 0; s < life->stages; s++) {
            const double gamma = life->emitter[s].power.total;
            lb_buffer_print(&notes, "stage: lost = %.12g, gamma = %.12g\n", life->lost[s], gamma);
        }

    LB_SCOPED(lb_printer_close) lb_printer printer = {0};
    LB_TRY(lb_printer_open(&printer, job->path, job->bare, report));
    lb_printer_start(&printer, "background", job->history, lb_buffer_text(&notes),
                     "gmu f Omega_h2 hc Omega_h2_err");

    for (size_t g = 0; g < job->gmu.count; g++)
        for (size_t f = 0; f < job->frequency.count; f++, value++) {
            const double row[] = {job->gmu.item[g], job->frequency.item[f], value->omega_h2, value->hc,
                                  value->omega_h2_err};
            LB_TRY(lb_printer_row(&printer, row, LB_COUNT(row), report));
        }
    return lb_printer_finish(&printer, report);
}

int lb_stage_background(const lb_background_job *job, const lb_life *life, lb_report *report) {
    const size_t count = job->gmu.count * job->frequency.count;
    if (count > LB_MAX_TABLE_ROWS)
        return LB_REFUSE(report, "%zu values are over the limit of %d", count, LB_MAX_TABLE_ROWS);
    if (job->ptarcade)
        LB_TRY(lb_ptarcade_check(job, report));

    LB_OWNED lb_background_value *values = calloc(count, sizeof *values);
    if (!values)
        return LB_NO_MEMORY(report);

    const lb_background_grid grid = {job->gmu.item, job->frequency.item, job->gmu.count,
                                     job->frequency.count};
    LB_TRY(lb_background_compute(life, &job->universe, &grid, job->threads, values, report));
    if (job->ptarcade)
        LB_TRY(lb_ptarcade_write(job, values, report));
    return job->print ? print_values(job, life, values, report) : LB_OK;
}
