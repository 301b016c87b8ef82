#include "stage/census.h"

#include "stage/conventions.h"
#include "text/loopfile.h"
#include "text/printer.h"

typedef struct {
    lb_loop *loop;
    const lb_loop **address;
    size_t count;
} loops;

static void loops_free(loops *all) {
    for (size_t i = 0; all->loop && i < all->count; i++)
        lb_loop_free(&all->loop[i]);
    free(all->loop);
    free(all->address);
}

static int print_counts(const lb_census_job *job, const lb_census_request *r, const char *history,
                        const lb_census_row *rows, lb_report *report) {
    LB_OWNED lb_buffer notes = {0};
    lb_buffer_print(
        &notes,
        "counts: expected in the duration; bursts are periods that pass the threshold by themselves, "
        "bursters are their "
        "loops, and repeaters pass it with their periods added; z_median is the bursts'\n"
        "error: of the sampling and the numerics, and not of the model\nloops: %zu\nthreshold: %.12g\n",
        r->loop_count, r->observation.threshold);
    lb_describe_detector(&r->observation, &notes);
    lb_describe_confusion(&r->observation, &notes);
    lb_describe_network(&r->observation.network, &notes);

    LB_SCOPED(lb_printer_close) lb_printer printer = {0};
    LB_TRY(lb_printer_open(&printer, job->path, job->bare, report));
    lb_printer_start(&printer, "census", history, lb_buffer_text(&notes),
                     "gmu bursts bursts_err bursters bursters_err repeaters repeaters_err z_median");
    for (size_t g = 0; g < r->gmu_count; g++) {
        const lb_census_row *c = &rows[g];
        const double row[] = {r->gmu[g],       c->bursts,    c->bursts_err,    c->bursters,
                              c->bursters_err, c->repeaters, c->repeaters_err, c->z_median};
        LB_TRY(lb_printer_row(&printer, row, LB_COUNT(row), report));
    }
    return lb_printer_finish(&printer, report);
}

int lb_stage_census(const lb_census_job *job, lb_report *report) {
    const size_t count = job->path_count ? job->path_count : 1;
    LB_SCOPED(loops_free)
    loops all = {calloc(count, sizeof(lb_loop)), calloc(count, sizeof(lb_loop *)), count};
    LB_OWNED lb_census_row *rows = calloc(job->request.gmu_count, sizeof *rows);
    if (!all.loop || !all.address || !rows)
        return LB_NO_MEMORY(report);

    /* Only a lone loop's commands go into the history. */
    LB_OWNED lb_buffer history = {0};
    bool warned = false;
    for (size_t i = 0; i < count; i++) {
        LB_TRY(lb_loopfile_read(job->path_count ? job->paths[i] : NULL, &all.loop[i],
                                count == 1 ? &history : NULL, report));
        all.address[i] = &all.loop[i];
        warned = warned || lb_notice_mesh_modes(&all.loop[i], INFINITY, report);
    }
    lb_buffer_print(&history, "%s", job->inferred);
    lb_history_add(&history, job->command);

    lb_census_request request = job->request;
    request.loops = all.address;
    request.loop_count = count;
    LB_TRY(lb_take_census(&request, rows, report));
    return print_counts(job, &request, lb_buffer_text(&history), rows, report);
}
