/* evolve: what does the loop's own gravity make of it? */
#include "stage/evolve.h"

#include <string.h>

#include "base/limits.h"
#include "base/number.h"
#include "cli/physics.h"
#include "cli/progress.h"
#include "evolve/trajectory.h"
#include "text/heading.h"
#include "text/loopfile.h"

static const lb_option OPTIONS[] = {
    {"lost", "X", "evolve until this share of the length is radiated; with --history, a rising list", 0},
    {"age", "T", "or for this time, such as 3e5yr, with --gmu and --length", 0},
    LB_SOURCE_OPTIONS,
    {"history", NULL, "print a row for each stage, in place of the loop", 0},
    {"into", "DIR", "the same, and write each stage's loop into DIR", LB_UNRECORDED},
    {"checkpoint", "FILE", "keep each step in FILE, so that the same command goes on after a kill",
     LB_UNRECORDED},
    {"segments", "N", "hold each mover at N segments (default: 72, or more while its kinks matter to P)", 0},
    {"keep-segments", NULL, "evolve the polygon as it is, with no splits or merges", 0},
    {"no-reconnect", NULL, "let the string pass through itself", 0},
    {"tol", "T", "the tolerance of the steps, relative to P (default 1e-3; 1e-4 with --keep-segments)", 0},
    {"rates", NULL, "print the force on each segment, and evolve nothing", 0},
    LB_BARE_OPTION,
    {NULL, NULL, NULL, 0},
};

static int choose_age(const lb_call *call, double *age, lb_report *report) {
    double seconds = 0;
    lb_loop_source source = {0};
    if (lb_options_given(call, "gmu length") != 2)
        return LB_REFUSE(report, "--age needs --gmu and --length");
    LB_TRY(lb_option_time(call, "age", &seconds, report));
    LB_TRY(lb_option_source(call, &source, report));
    *age = seconds * LB_LIGHT_SPEED * source.gmu / source.length;
    return LB_OK;
}

static int choose_stages(const lb_call *call, lb_evolve_job *job, lb_report *report) {
    LB_TRY(lb_options_exclusive(call, "lost age rates", report));
    LB_TRY(lb_options_need(call, "gmu length", lb_option_text(call, "age"), "--age", report));
    if (lb_option_text(call, "rates"))
        return lb_options_need(call, "history into", false, "--lost or --age", report);

    LB_TRY(lb_options_need(call, "bare", job->history, "a table, and not with a loop", report));
    if (lb_option_text(call, "age"))
        return choose_age(call, &job->age, report);
    if (!lb_option_text(call, "lost"))
        return LB_REFUSE(report, "give --lost, --age or --rates; see --help");

    LB_TRY(lb_about_option("lost", lb_list_parse(lb_option_text(call, "lost"), &job->lost, report), report));
    LB_TRY(lb_about_option("lost", lb_stages_check(job->lost.item, job->lost.count, report), report));
    return lb_options_need(call, "lost", job->history || job->lost.count == 1,
                           "one share, unless --history or --into is given", report);
}

static int choose_mesh(const lb_call *call, lb_evolve_options *options, lb_report *report) {
    int64_t segments = 0;
    LB_TRY(lb_options_exclusive(call, "segments keep-segments", report));
    LB_TRY(lb_option_integer(call, "segments", LB_FEWEST_MESH_SEGMENTS, LB_MAX_SEGMENTS, &segments, report));
    *options = (lb_evolve_options){.segments = (int32_t)segments,
                                   .keep_segments = lb_option_text(call, "keep-segments") != NULL,
                                   .no_reconnect = lb_option_text(call, "no-reconnect") != NULL,
                                   .threads = call->threads};

    return lb_option_tolerance(call, &options->tolerance, report);
}

static bool names_its_own_file(const char *checkpoint, const char *output) {
    return checkpoint && *checkpoint && strcmp(checkpoint, "-") != 0 &&
           (!output || strcmp(checkpoint, output) != 0);
}

static void job_free(lb_evolve_job *job) {
    free(job->lost.item);
}

static int run(const lb_call *call, lb_report *report) {
    LB_SCOPED(job_free)
    lb_evolve_job job = {.history = lb_options_given(call, "history into") > 0,
                         .directory = lb_option_text(call, "into"),
                         .checkpoint = lb_option_text(call, "checkpoint"),
                         .path = call->output,
                         .bare = lb_option_text(call, "bare")};
    LB_TRY(lb_options_need(call, "into", job.directory && *job.directory, "the name of a directory", report));
    LB_TRY(lb_options_need(call, "checkpoint", !lb_option_text(call, "rates"), "--lost or --age", report));
    LB_TRY(lb_options_need(call, "checkpoint", names_its_own_file(job.checkpoint, job.path),
                           "the name of a file of its own", report));
    LB_TRY(choose_stages(call, &job, report));
    LB_TRY(choose_mesh(call, &job.options, report));

    const char *path;
    LB_SCOPED(lb_loop_free) lb_loop loop = {0};
    LB_OWNED lb_buffer commands = {0};
    LB_TRY(lb_call_input(call, &path, report));
    LB_TRY(lb_loopfile_read(path, &loop, &commands, report));
    lb_history_add(&commands, call->command.data);
    job.commands = lb_buffer_text(&commands);
    if (lb_option_text(call, "rates"))
        return lb_stage_rates(&job, &loop, report);

    /* The meter is wiped before anything is written, so it may share a terminal with the data. */
    lb_progress progress;
    lb_progress_start(&progress, &job.meter, call->tool->name, "");
    return lb_stage_evolve(&job, &loop, report);
}

int main(int argc, char **argv) {
    static const lb_tool tool = {
        "evolve",
        "--lost X [OPTION]... [LOOP]",
        "Evolve a loop under its own gravity.",
        "The older loop is an ordinary loop file, at rest and with l = 1. A smooth loop becomes a polygon\n"
        "first. Where the loop crosses itself it is cut, with a notice, and the larger piece lives on.",
        "loopgen tufts loop.dat | evolve --lost 0.3 | beam --modes 1e3:1e4 --band -o old.fits\n"
        "evolve kinked.loop --history --lost 0,0.1,0.3,0.5 | plot -o life.png\n"
        "evolve kinked.loop --age 5e8yr --gmu 1e-10 --length 10pc -o old.loop",
        OPTIONS,
        false,
        run};
    return lb_tool_main(&tool, argc, argv);
}
