/* census: how many such loops would a detector see? */
#include "stage/census.h"

#include "cli/observing.h"
#include "cli/progress.h"

static const lb_option OPTIONS[] = {
    LB_DETECTOR_OPTIONS,
    LB_THRESHOLD_OPTION,
    LB_TENSIONS_OPTION,
    {"overdensity", "X", "loops are X times as common in the Galaxy's halo (default 1)", 0},
    {"within", "R", "the halo's radius, with a unit (default 20kpc)", 0},
    {"tol", "T", "the tolerance of the counts (default 3e-2)", 0},
    LB_CONFUSION_OPTIONS,
    LB_NETWORK_OPTIONS,
    LB_COLUMNS_OPTION,
    LB_BARE_OPTION,
    {NULL, NULL, NULL, 0},
};

static int run(const lb_call *call, lb_report *report) {
    LB_SCOPED(lb_observing_free) lb_observing observing = {0};
    LB_OWNED lb_doubles gmu = {0};
    LB_OWNED lb_buffer inferred = {0};
    lb_census_job job = {.paths = call->words.item,
                         .path_count = call->words.count,
                         .command = call->command.data,
                         .path = call->output,
                         .bare = lb_option_text(call, "bare"),
                         .request = {.threads = call->threads}};

    lb_census_request *request = &job.request;
    LB_TRY(lb_option_list(call, "gmu", NULL, &gmu, report));
    LB_TRY(lb_option_positive(call, "overdensity", &request->halo.overdensity, report));
    LB_TRY(lb_option_length(call, "within", &request->halo.within, report));
    LB_TRY(lb_option_tolerance(call, &request->tolerance, report));
    LB_TRY(lb_option_observation(call, &observing, &inferred, report));
    request->observation = observing.observation;
    request->gmu = gmu.item;
    request->gmu_count = gmu.count;
    job.inferred = lb_buffer_text(&inferred);

    lb_progress progress;
    lb_progress_start(&progress, &request->meter, call->tool->name, "");
    return lb_stage_census(&job, report);
}

int main(int argc, char **argv) {
    static const lb_tool tool = {
        "census",
        "--detector NAME --gmu LIST [OPTION]... [LOOP]...",
        "Count the loops of a network that a detector would see one by one.",
        "bursts are the periods that are loud enough by themselves, and bursters the loops that they come\n"
        "from. repeaters are loops whose periods are loud enough when added. With several loops, each\n"
        "count is the mean of their own.",
        "census vv.loop --detector lisa --gmu 1e-10\n"
        "census old/*.loop --detector lisa --gmu 1e-18:1e-9:log37 | plot -o counts.png\n"
        "census vv.loop --detector lisa --gmu 1e-13 --model vos --overdensity 1e5 --within 20kpc",
        OPTIONS,
        false,
        run};
    return lb_tool_main(&tool, argc, argv);
}
