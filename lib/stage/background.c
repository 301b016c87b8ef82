#include "stage/background.h"

#include <string.h>

#include "base/limits.h"
#include "base/vec.h"
#include "cosmos/production.h"
#include "text/printer.h"
#include "text/table.h"

enum { MODES, BINS };
static const lb_table_form FORMS[] = {
    [MODES] = {3, {"m|mode|n|harmonic", "P|P_m|Pm|P_n|Pn|power", "P_err"}, .optional = 1},
    [BINS] = {4, {"m_low", "m_high", "P|power", "P_err"}, .optional = 1, .open_ended = true},
};

int lb_emitter_read(const char *path, lb_emitter *emitter, lb_buffer *history, lb_report *report) {
    LB_SCOPED(lb_table_free) lb_table table = {0};
    LB_TRY(lb_table_read(path, (lb_table_forms){FORMS, LB_COUNT(FORMS)}, &table, report));
    const char *name = path ? path : "standard input";

    LB_OWNED lb_buffer kind = {0};
    lb_table_note(&table, "history", history);
    if (lb_table_note(&table, "loopbeam", &kind) && strstr(lb_buffer_text(&kind), "cumulative"))
        return LB_REFUSE(report, "%.200s: it holds running sums; give the table of skysum --bins", name);
    if (!strcmp(lb_buffer_text(&kind), "flux\n"))
        return LB_REFUSE(report, "%.200s: it is a stream of flux; pass it through skysum --bins 10", name);

    LB_OWNED lb_power_bin *bins = calloc(table.rows, sizeof *bins);
    if (!bins)
        return LB_NO_MEMORY(report);

    const size_t power = table.form == &FORMS[BINS] ? 2 : 1;
    for (size_t i = 0; i < table.rows; i++) {
        const double *row = lb_table_at(&table, i);
        bins[i] = (lb_power_bin){row[0], row[power - 1], row[power],
                                 lb_table_has(&table, power + 1) ? row[power + 1] : 0};
    }
    return lb_within(report, lb_emitter_of_bins(emitter, bins, table.rows, report), name);
}

static int print_values(const lb_background_job *job, double gamma, const lb_background_value *value,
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
        model->name, gamma, universe.h, universe.omega_matter, universe.omega_radiation, universe.temperature,
        universe.fixed_freedom ? ", G = 1" : "");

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

int lb_stage_background(const lb_background_job *job, const lb_emitter *emitter, lb_report *report) {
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
    LB_TRY(lb_background_compute(emitter, &job->universe, &grid, job->threads, values, report));
    if (job->ptarcade)
        LB_TRY(lb_ptarcade_write(job, values, report));
    return job->print ? print_values(job, emitter->power.total, values, report) : LB_OK;
}
