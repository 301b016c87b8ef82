/* fragment: does the loop cut itself, and into what? */
#include "stage/fragment.h"

#include "cli/tool.h"
#include "text/heading.h"
#include "text/loopfile.h"

static const lb_option OPTIONS[] = {
    {"list", NULL, "print the crossings of one period (the default)", 0},
    {"into", "DIR", "cut until no daughter crosses itself, write each into DIR, and print a row for each",
     LB_UNRECORDED},
    {"min-fraction", "X",
     "ignore cuts of less than this share of a loop, and drop daughters with less of the parent's energy "
     "(default 0)",
     0},
    LB_BARE_OPTION,
    {NULL, NULL, NULL, 0},
};

static int run(const lb_call *call, lb_report *report) {
    lb_fragment_job job = {.directory = lb_option_text(call, "into"),
                           .path = call->output,
                           .bare = lb_option_text(call, "bare")};
    LB_TRY(lb_options_exclusive(call, "list into", report));
    LB_TRY(lb_options_need(call, "into", job.directory && *job.directory, "the name of a directory", report));
    LB_TRY(lb_option_number(call, "min-fraction", &job.least_fraction, report));
    LB_TRY(lb_options_need(call, "min-fraction", job.least_fraction >= 0 && job.least_fraction <= 0.5,
                           "a number from 0 to 1/2", report));

    const char *path;
    LB_SCOPED(lb_loop_free) lb_loop loop = {0};
    LB_OWNED lb_buffer history = {0};
    LB_TRY(lb_call_input(call, &path, report));
    LB_TRY(lb_loopfile_read(path, &loop, &history, report));
    lb_history_add(&history, call->command.data);
    job.history = lb_buffer_text(&history);

    if (job.directory)
        return lb_stage_daughters(&job, &loop, report);
    return lb_stage_crossings(&job, &loop, report);
}

int main(int argc, char **argv) {
    static const lb_tool tool = {
        "fragment",
        "[OPTION]... [LOOP]",
        "Find where a loop crosses itself, or cut it into daughters that do not.",
        "A loop that crosses itself reconnects within one period, and does not live to radiate. Cusps are\n"
        "not crossings. Each daughter is an ordinary loop file, at rest; a smooth loop that must be cut\n"
        "becomes a polygon first.",
        "loopgen random --harmonics 5 | fragment\n"
        "loopgen random --segments 40 | fragment --into daughters --min-fraction 0.001",
        OPTIONS,
        false,
        run};
    return lb_tool_main(&tool, argc, argv);
}
