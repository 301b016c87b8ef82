#include "stage/evolve.h"

#include <string.h>

#include "stage/checkpoint.h"
#include "text/loopfile.h"
#include "text/printer.h"

static int reach_stage(const lb_evolve_job *job, lb_evolution *evolution, size_t stage, lb_report *report) {
    const int status = job->lost.count ? lb_evolution_to_lost(evolution, job->lost.item[stage], report)
                                       : lb_evolution_to_age(evolution, job->age, report);
    lb_meter_show(&job->meter, -1);
    return status;
}

static int save_loop(const lb_evolve_job *job, const lb_loop *loop, const char *path, lb_report *report) {
    LB_OWNED lb_buffer text = {0};
    lb_loopfile_print(loop, job->commands, &text);
    return lb_output_save(path, &text, report);
}

static bool name_stage(const lb_evolve_job *job, double lost, lb_buffer *path) {
    const bool has_slash = job->directory[strlen(job->directory) - 1] == '/';
    lb_buffer_print(path, "%s%slost-", job->directory, has_slash ? "" : "/");
    lb_buffer_number(path, lost);
    lb_buffer_print(path, ".loop");
    return !path->failed;
}

/* Evolves to the first stage that has no row, and keeps it. */
static int add_stage(const lb_evolve_job *job, const char *identity, lb_evolution *evolution,
                     lb_evolution_rows *rows, lb_report *report) {
    LB_SCOPED(lb_loop_free) lb_loop loop = {0};
    lb_evolution_row row;
    LB_TRY(reach_stage(job, evolution, rows->count, report));
    LB_TRY(lb_evolution_state(evolution, &loop, &row, report));

    if (job->directory) {
        LB_OWNED lb_buffer path = {0};
        LB_TRY(name_stage(job, row.lost, &path) ? save_loop(job, &loop, path.data, report)
                                                : LB_NO_MEMORY(report));
    }
    if (!LB_PUSH(rows, row))
        return LB_NO_MEMORY(report);
    return job->checkpoint ? lb_checkpoint_save(job->checkpoint, identity, evolution, rows, report) : LB_OK;
}

static int print_stage(const lb_evolve_job *job, lb_evolution_row row, lb_printer *printer,
                       lb_report *report) {
    if (job->directory) {
        LB_OWNED lb_buffer path = {0};
        if (!name_stage(job, row.lost, &path))
            return LB_NO_MEMORY(report);
        lb_printer_word(printer, path.data);
    }

    const double values[] = {row.lost,        row.length,      (double)row.cuts,    row.oscillations,
                             row.age,         row.power,       row.power_err,       row.velocity[0],
                             row.velocity[1], row.velocity[2], (double)row.segments};
    LB_TRY(lb_printer_row(printer, values, LB_COUNT(values), report));
    return lb_output_flush(&printer->output, &printer->text, report);
}

static int print_history(const lb_evolve_job *job, const lb_loop *loop, lb_evolution *evolution,
                         lb_report *report) {
    LB_OWNED lb_evolution_rows rows = {0};
    LB_OWNED lb_buffer identity = {0};
    if (job->checkpoint) {
        lb_loopfile_print(loop, job->commands, &identity);
        lb_buffer_print(&identity, "%s", job->directory ? job->directory : "");
        LB_TRY(identity.failed
                   ? LB_NO_MEMORY(report)
                   : lb_checkpoint_load(job->checkpoint, identity.data, evolution, &rows, report));
    }
    if (job->directory)
        LB_TRY(lb_make_directory(job->directory, report));

    LB_SCOPED(lb_printer_close) lb_printer printer = {0};
    const char *columns = "file lost length cuts oscillations age P P_err vx vy vz segments";
    LB_TRY(lb_printer_open(&printer, job->path, job->bare, report));
    lb_printer_start(&printer, "evolution", job->commands,
                     "evolution: length is l / l0; oscillations is N G mu; age is in l0 / (G mu); v is in "
                     "the frame where the loop "
                     "began at rest\nerror: P_err holds the steps and the mesh, but not the chance of a cut",
                     job->directory ? columns : strchr(columns, ' ') + 1);

    for (size_t stage = 0; stage == 0 || stage < job->lost.count; stage++) {
        int status = stage < rows.count ? LB_OK : add_stage(job, identity.data, evolution, &rows, report);
        if (status == LB_OK)
            status = print_stage(job, rows.item[stage], &printer, report);

        /* The stages that were reached took long, and are kept. */
        if (status != LB_OK && stage > 0) {
            lb_report ignored = {0};
            lb_buffer_print(&printer.text, "# stopped: the later stages were not reached\n");
            if (lb_printer_finish(&printer, &ignored) != LB_OK)
                lb_notice(report, "%s", ignored.message);
        }
        LB_TRY(status);
    }
    return lb_printer_finish(&printer, report);
}

int lb_stage_evolve(const lb_evolve_job *job, const lb_loop *loop, lb_report *report) {
    LB_SCOPED(lb_evolution_free) lb_evolution evolution = {.meter = job->meter};
    if (job->lost.count)
        evolution.last_x = -log1p(-job->lost.item[job->lost.count - 1]);
    LB_TRY(lb_evolution_start(&evolution, loop, &job->options, report));
    if (job->history)
        return print_history(job, loop, &evolution, report);

    LB_SCOPED(lb_loop_free) lb_loop older = {0};
    LB_TRY(reach_stage(job, &evolution, 0, report));
    LB_TRY(lb_evolution_state(&evolution, &older, NULL, report));
    return save_loop(job, &older, job->path, report);
}

int lb_stage_rates(const lb_evolve_job *job, const lb_loop *loop, lb_report *report) {
    LB_OWNED lb_rate_rows rows = {0};
    LB_TRY(lb_rates_of_segments(loop, &job->options, &rows, report));

    LB_SCOPED(lb_printer_close) lb_printer printer = {0};
    LB_TRY(lb_printer_open(&printer, job->path, job->bare, report));
    lb_printer_start(
        &printer, "rates", job->commands,
        "rates: the change of (1, tangent) in one oscillation, per G mu, averaged over each segment",
        "mover segment dt dx dy dz");

    for (size_t i = 0; i < rows.count; i++) {
        const lb_rate_row *row = &rows.item[i];
        const double values[] = {row->segment, row->rate[0], row->rate[1], row->rate[2], row->rate[3]};
        lb_printer_word(&printer, lb_side_name(row->mover));
        LB_TRY(lb_printer_row(&printer, values, LB_COUNT(values), report));
    }
    return lb_printer_finish(&printer, report);
}
