/* gather: what did an ensemble's tasks find? */
#include "stage/gather.h"

#include "base/vec.h"
#include "cli/tool.h"

static const lb_option OPTIONS[] = {
    {"command", "TEXT", "the ensemble's command, for the tables' history", 0},
    {"spectra", NULL, "write the tables `spectrum` and `spectra` too", 0},
    {"translate", "X,Y,Z", "how far each evolved loop was moved, which adds to the error of Ldot", 0},
    LB_BARE_OPTION,
    {NULL, NULL, NULL, 0},
};

static int run(const lb_call *call, lb_report *report) {
    double shift[3] = {0};
    const char *command = lb_option_text(call, "command");
    lb_gather_job job = {.history = command ? command : "",
                         .with_spectra = lb_option_text(call, "spectra"),
                         .bare = lb_option_text(call, "bare")};
    LB_TRY(lb_call_input(call, &job.work, report));
    LB_TRY(lb_option_numbers(call, "translate", shift, 3, report));
    job.lever = lb_norm(lb_vec_at(shift));

    int worst;
    LB_TRY(lb_stage_gather(&job, &worst, report));
    *report->message = 0;
    return worst;
}

int main(int argc, char **argv) {
    static const lb_tool tool = {
        "gather",
        "[OPTION]... WORK",
        "Join the finished tasks in the work directory of an ensemble into its tables.",
        "It is the last step of the ensemble pipeline, and writes `table` in that directory. The exit\n"
        "status is that of the worst loop that was left out.",
        "gather --spectra each.tsv.work",
        OPTIONS,
        true,
        run};
    return lb_tool_main(&tool, argc, argv);
}
