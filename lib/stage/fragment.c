#include "stage/fragment.h"

#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "loop/crossings.h"
#include "loop/fragment.h"
#include "text/loopfile.h"
#include "text/printer.h"

int lb_stage_crossings(const lb_fragment_job *job, const lb_loop *loop, lb_report *report) {
    LB_OWNED lb_crossings crossings = {0};
    LB_TRY(lb_crossings_find(loop, job->least_fraction, &crossings, report));

    LB_SCOPED(lb_printer_close) lb_printer printer = {0};
    LB_TRY(lb_printer_open(&printer, job->path, job->bare, report));
    lb_printer_start(
        &printer, "crossings", job->history,
        "crossings: of one period, as if none reconnected; length_fraction is the share of sigma cut off",
        "t length_fraction x y z");

    for (const lb_crossing *c = crossings.item; c && c < crossings.item + crossings.count; c++) {
        const double row[] = {c->time, c->length_fraction, c->position.x, c->position.y, c->position.z};
        LB_TRY(lb_printer_row(&printer, row, LB_COUNT(row), report));
    }
    return lb_printer_finish(&printer, report);
}

static void name_daughter(const char *directory, size_t number, lb_buffer *path) {
    const bool has_slash = directory[strlen(directory) - 1] == '/';
    path->size = 0;
    lb_buffer_print(path, "%s%sdaughter-%04zu.loop", directory, has_slash ? "" : "/", number);
}

static int write_daughter(const lb_fragment_job *job, const lb_daughter *daughter, const char *path,
                          lb_printer *printer, lb_report *report) {
    LB_OWNED lb_buffer text = {0};
    lb_loopfile_print(&daughter->loop, job->history, &text);
    LB_TRY(lb_output_save(path, &text, report));

    const double row[] = {daughter->energy_fraction, daughter->velocity.x, daughter->velocity.y,
                          daughter->velocity.z};
    lb_printer_word(printer, path);
    return lb_printer_row(printer, row, LB_COUNT(row), report);
}

int lb_stage_daughters(const lb_fragment_job *job, const lb_loop *loop, lb_report *report) {
    LB_SCOPED(lb_fragments_free) lb_fragments fragments = {0};
    LB_TRY(lb_loop_fragment(loop, job->least_fraction, &fragments, report));
    LB_TRY(lb_make_directory(job->directory, report));

    LB_OWNED lb_buffer notes = {0};
    const lb_vec lost = fragments.dropped_momentum;
    lb_buffer_print(
        &notes,
        "daughters: each file is at rest, with l = 1; its energy and velocity are in the parent's frame\n"
        "cuts: %zu\ndropped-energy: %.17g\ndropped-momentum: %.17g,%.17g,%.17g\n",
        fragments.cuts, fragments.dropped_energy, lost.x, lost.y, lost.z);

    LB_SCOPED(lb_printer_close) lb_printer printer = {0};
    LB_TRY(lb_printer_open(&printer, job->path, job->bare, report));
    lb_printer_start(&printer, "daughters", job->history, lb_buffer_text(&notes),
                     "file energy_fraction vx vy vz");

    LB_OWNED lb_buffer path = {0};
    for (size_t i = 0; i <= fragments.daughters.count; i++) {
        name_daughter(job->directory, i + 1, &path);
        if (path.failed || notes.failed)
            return LB_NO_MEMORY(report);

        if (i < fragments.daughters.count)
            LB_TRY(write_daughter(job, &fragments.daughters.item[i], path.data, &printer, report));
        else if (access(path.data, F_OK) == 0)
            lb_notice(report,
                      "warning: %.300s and any after it are left from an earlier run, and are no daughters "
                      "of this loop",
                      path.data);
    }

    if (fragments.dropped)
        lb_notice(report, "dropped %zu small daughters, with %.3g of the energy", fragments.dropped,
                  fragments.dropped_energy);
    return lb_printer_finish(&printer, report);
}
