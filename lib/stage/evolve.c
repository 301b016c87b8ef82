#include "stage/evolve.h"

#include <string.h>

#include "evolve/plan.h"
#include "evolve/rates.h"
#include "stage/checkpoint.h"
#include "sum/rough_total.h"
#include "text/loopfile.h"
#include "text/printer.h"

/* A job of more nominal seconds says so when it starts. */
static const double NOTABLE_SECONDS = 60;

static const char COLUMNS[] =
    "file lost length cuts oscillations age P P_err vx vy vz segments rocket_x rocket_y "
    "rocket_z Jx Jy Jz pdot_x pdot_y pdot_z Ldot_x Ldot_y Ldot_z pdot_err Ldot_err";
static const char NOTES[] = "evolution: length is l / l0; oscillations is N G mu; age is in l0 / (G mu); v "
                            "is in the frame where the loop "
                            "began at rest, and rocket is v without the kicks of cuts; J is in mu l^2\n"
                            "error: the errors hold the steps and the mesh, but not the chance of a cut";

typedef struct {
    const lb_evolve_job *job;
    lb_evolver evolver;
    lb_checkpoint done;
    lb_buffer identity; /* of the job, for its checkpoint */
    double last_x, seconds_at_start;
} run;

static void run_free(run *r) {
    lb_checkpoint_free(&r->done);
    free(r->identity.data);
}

static int keep_checkpoint(const run *r, lb_report *report) {
    return r->job->checkpoint ? lb_checkpoint_save(r->job->checkpoint, r->identity.data, &r->done, report)
                              : LB_OK;
}

static int after_step(void *context, const lb_trajectory *trajectory, lb_report *report) {
    const run *r = context;
    const double left = lb_trajectory_seconds_left(trajectory, r->last_x) / (r->seconds_at_start + DBL_MIN);
    lb_meter_show(&r->job->meter, lb_clamp(1 - left, 0, 0.999));
    return keep_checkpoint(r, report);
}

static int start_or_resume(run *r, const lb_loop *loop, lb_report *report) {
    const lb_evolve_job *job = r->job;
    lb_evolve_options options;
    r->evolver = (lb_evolver){.find_total = lb_rough_total, .after_step = after_step, .context = r};
    LB_TRY(lb_evolve_options_settle(&job->options, &options, &r->evolver.force, report));
    r->last_x = job->lost.count ? -log1p(-job->lost.item[job->lost.count - 1]) : LB_USUAL_LAST_X;

    bool resumed = false;
    if (job->checkpoint) {
        lb_loopfile_print(loop, job->commands, &r->identity);
        lb_buffer_print(&r->identity, "%s", job->directory ? "with each stage's loop" : "");
        if (r->identity.failed)
            return LB_NO_MEMORY(report);
        LB_TRY(lb_checkpoint_load(job->checkpoint, r->identity.data, &r->done, &resumed, report));
    }
    if (!resumed)
        LB_TRY(lb_trajectory_start(&r->done.trajectory, loop, &options, job->history, r->last_x, &r->evolver,
                                   report));

    r->seconds_at_start = lb_trajectory_seconds_left(&r->done.trajectory, r->last_x);
    if (r->seconds_at_start > NOTABLE_SECONDS)
        lb_notice(report, "this evolution takes about %.0f minutes of one core%s",
                  ceil(r->seconds_at_start / 60),
                  job->checkpoint ? "" : "; --checkpoint FILE lets it go on after a kill");
    return LB_OK;
}

/* Evolves to a stage, and gives its loop file's text. `stage` may be NULL. */
static int reach_stage(run *r, size_t number, lb_buffer *text, lb_stage_row *stage, lb_report *report) {
    const lb_evolve_job *job = r->job;
    lb_trajectory *trajectory = &r->done.trajectory;
    double lost = job->lost.count ? job->lost.item[number] : 0;
    const int status = job->lost.count
                           ? lb_trajectory_reach_lost(trajectory, lost, &r->evolver, report)
                           : lb_trajectory_reach_age(trajectory, job->age, &r->evolver, &lost, report);
    lb_meter_show(&job->meter, -1);
    LB_TRY(status);

    LB_SCOPED(lb_loop_free) lb_loop loop = {0};
    LB_TRY(lb_trajectory_read(trajectory, lost, &r->evolver, &loop, stage, report));
    lb_loopfile_print(&loop, job->commands, text);
    return text->failed ? LB_NO_MEMORY(report) : LB_OK;
}

static int add_stage(run *r, lb_report *report) {
    LB_OWNED lb_buffer text = {0};
    lb_stage_row stage;
    LB_TRY(reach_stage(r, r->done.stages.count, &text, &stage, report));

    if (r->job->directory)
        lb_buffer_add(&r->done.loops, text.data, text.size + 1);
    if (r->done.loops.failed || !LB_PUSH(&r->done.stages, stage))
        return LB_NO_MEMORY(report);
    return keep_checkpoint(r, report);
}

/* A stage from a checkpoint is written again too, since its file may have been removed or replaced. */
static int write_stage_loop(const run *r, size_t number, lb_printer *printer, lb_report *report) {
    const char *directory = r->job->directory;
    LB_OWNED lb_buffer path = {0};
    lb_buffer_print(&path, "%s%slost-", directory, directory[strlen(directory) - 1] == '/' ? "" : "/");
    lb_buffer_number(&path, r->done.stages.item[number].row.lost);
    lb_buffer_print(&path, ".loop");

    const char *kept = r->done.loops.data;
    for (size_t n = 0; n < number; n++)
        kept += strlen(kept) + 1;
    LB_OWNED lb_buffer text = {0};
    lb_buffer_add(&text, kept, strlen(kept));
    LB_TRY(path.failed ? LB_NO_MEMORY(report) : lb_output_save(path.data, &text, report));

    lb_printer_word(printer, path.data);
    return LB_OK;
}

static int print_stage(run *r, size_t number, lb_printer *printer, lb_report *report) {
    if (number == r->done.stages.count)
        LB_TRY(add_stage(r, report));
    if (r->job->directory)
        LB_TRY(write_stage_loop(r, number, printer, report));

    const lb_stage_row *stage = &r->done.stages.item[number];
    const lb_evolution_row *row = &stage->row;
    const lb_rates *rates = &stage->rates;
    const double *v = row->velocity;
    const double *rocket = stage->rocket;
    const double *spin = stage->angular_momentum;
    const double values[] = {row->lost,
                             row->length,
                             (double)row->cuts,
                             row->oscillations,
                             row->age,
                             row->power,
                             row->power_err,
                             v[0],
                             v[1],
                             v[2],
                             (double)row->segments,
                             rocket[0],
                             rocket[1],
                             rocket[2],
                             spin[0],
                             spin[1],
                             spin[2],
                             rates->pdot[0],
                             rates->pdot[1],
                             rates->pdot[2],
                             rates->ldot[0],
                             rates->ldot[1],
                             rates->ldot[2],
                             rates->pdot_err,
                             rates->ldot_err};
    LB_TRY(lb_printer_row(printer, values, LB_COUNT(values), report));
    return lb_output_flush(&printer->output, &printer->text, report);
}

static int print_history(run *r, lb_report *report) {
    const lb_evolve_job *job = r->job;
    if (job->directory)
        LB_TRY(lb_make_directory(job->directory, report));

    LB_SCOPED(lb_printer_close) lb_printer printer = {0};
    LB_TRY(lb_printer_open(&printer, job->path, job->bare, report));
    lb_printer_start(&printer, "evolution", job->commands, NOTES,
                     job->directory ? COLUMNS : strchr(COLUMNS, ' ') + 1);

    for (size_t stage = 0; stage == 0 || stage < job->lost.count; stage++) {
        const int status = print_stage(r, stage, &printer, report);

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
    LB_SCOPED(run_free) run r = {job};
    LB_TRY(start_or_resume(&r, loop, report));
    if (job->history)
        return print_history(&r, report);

    LB_OWNED lb_buffer text = {0};
    LB_TRY(reach_stage(&r, 0, &text, NULL, report));
    return lb_output_save(job->path, &text, report);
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
