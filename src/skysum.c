/* skysum: how much in all? */
#include "stage/skysum.h"

#include <string.h>

#include "base/number.h"
#include "cli/tool.h"
#include "stage/sums.h"
#include "text/heading.h"

static const lb_option OPTIONS[] = {
    {"cumulative", NULL, "the sum up to each mode", 0},
    {"total", NULL, "one row: the sum over the modes given, or over all for --modes all", 0},
    {"fraction", "X", "the mode by which this fraction is radiated; may be repeated", LB_REPEATABLE},
    {"bins", "N", "the sums in logarithmic bins, N to a decade", 0},
    {"up-to", "M", "the mode at which the bins end (default 1e12 for --modes all)", 0},
    {"sizes", NULL, "print |pdot| and |Ldot|, as pdot and Ldot, in place of their components", 0},
    {"label", "TEXT", "start each row with this, so that the tables of several loops can be joined",
     LB_UNRECORDED},
    LB_MAP_COLUMNS_OPTION,
    LB_BARE_OPTION,
    {NULL, NULL, NULL, 0},
};

static void job_free(lb_skysum_job *job) {
    free(job->fractions.item);
}

static int run(const lb_call *call, lb_report *report) {
    LB_SCOPED(job_free)
    lb_skysum_job job = {.cumulative = lb_option_text(call, "cumulative"),
                         .total = lb_option_text(call, "total"),
                         .sizes = lb_option_text(call, "sizes"),
                         .bare = lb_option_text(call, "bare"),
                         .label = lb_option_text(call, "label"),
                         .path = call->output};
    LB_TRY(lb_options_exclusive(call, "cumulative total fraction bins", report));
    LB_TRY(lb_options_exclusive(call, "label fraction", report));
    LB_TRY(lb_options_exclusive(call, "sizes fraction", report));
    LB_TRY(lb_option_integer(call, "bins", 1, 1000, &job.bins, report));
    LB_TRY(lb_option_number(call, "up-to", &job.up_to, report));
    LB_TRY(lb_options_need(call, "up-to",
                           job.bins && job.up_to >= 1 && job.up_to <= 1e100 && job.up_to == rint(job.up_to),
                           "--bins, and a whole number from 1 to 1e100", report));
    for (size_t i = 0; i < call->given.count; i++) {
        double fraction;
        if (strcmp(call->given.item[i].name, "fraction") != 0)
            continue;
        if (!lb_number_is(call->given.item[i].value, &fraction) || !(fraction > 0 && fraction < 1))
            return LB_REFUSE(report, "--fraction: '%.40s' is not a number between 0 and 1",
                             call->given.item[i].value);
        if (!LB_PUSH(&job.fractions, fraction))
            return LB_NO_MEMORY(report);
    }
    LB_SCOPED(lb_spectrum_free) lb_spectrum spectrum = {0};
    LB_OWNED lb_buffer history = {0};
    LB_TRY(lb_read_sums(call->words.item, call->words.count, lb_option_text(call, "columns"), call->threads,
                        &spectrum, &history, report));

    lb_history_add(&history, call->command.data);
    job.history = lb_buffer_text(&history);
    return lb_stage_skysum(&job, &spectrum, report);
}

int main(int argc, char **argv) {
    static const lb_tool tool = {
        "skysum",
        "[OPTION]... [FLUX|MAP]...",
        "Sum the flux over the sky: P, pdot and Ldot, with their errors.",
        "With no option it prints a row for each mode. Several files are the shards of one job, or\n"
        "different modes of one loop. It warns when a map is too coarse for its beam.",
        "centers --modes 1:50 vv.loop | integrate | assemble | skysum --total\n"
        "centers --modes all vv.loop | integrate | assemble | skysum --fraction 0.8\n"
        "skysum beam.fits",
        OPTIONS,
        false,
        run};
    return lb_tool_main(&tool, argc, argv);
}
