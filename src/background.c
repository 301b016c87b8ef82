/* background: what does a universe of such loops give? */
#include "stage/background.h"

#include "cli/observing.h"
#include "text/heading.h"
#include "text/spectra.h"

static const lb_option OPTIONS[] = {
    LB_TENSIONS_OPTION,
    {"freq", "LIST", "the frequencies in hertz, likewise (default 1e-10:1e4:log141)", 0},
    {"power-law", "Q", "in place of a table, P_m falls as m^-Q: 4/3 for cusps, 5/3 for kinks", 0},
    {"gamma", "G", "the power law's total (default 50)", 0},
    LB_NETWORK_OPTIONS,
    LB_DETECTOR_OPTIONS,
    LB_THRESHOLD_OPTION,
    {"pair", NULL, "the curve is that of two detectors, and holds their overlap", 0},
    {"ptarcade", "DIR",
     "write PTArcade's table and model file there; --gmu and --freq then have defaults for it",
     LB_UNRECORDED},
    LB_COLUMNS_OPTION,
    LB_BARE_OPTION,
    {NULL, NULL, NULL, 0},
};

static int choose_loops(const lb_call *call, lb_population *population, lb_buffer *history,
                        lb_report *report) {
    const char *path;
    const bool power_law = lb_option_text(call, "power-law");
    LB_TRY(lb_call_input(call, &path, report));
    LB_TRY(lb_options_need(call, "gamma", power_law, "--power-law; a table has its own total", report));
    LB_TRY(lb_options_need(call, "power-law", !path, "no table", report));

    LB_OWNED lb_buffer kept = {0};
    const char *columns = lb_option_text(call, "detector") ? lb_columns_for(call, false, &kept)
                                                           : lb_option_text(call, "columns");
    const lb_table_file file = {path, columns, history, "the spectrum", true};
    if (!power_law) {
        LB_SCOPED(lb_life_free) lb_life checked = {0};
        LB_TRY(lb_population_read(&file, population, report));
        lb_report quiet = {0};
        const int status = lb_population_mean_life(population, &checked, &quiet);
        lb_describe(report, "%.200s: %s", lb_table_file_name(&file), quiet.message);
        return status;
    }

    LB_TRY(lb_options_need(call, "columns", !columns, "a table", report));
    population->gamma = 50;
    LB_TRY(lb_option_number(call, "power-law", &population->exponent, report));
    return lb_option_number(call, "gamma", &population->gamma, report);
}

static void job_free(lb_background_job *job) {
    free(job->gmu.item);
    free(job->frequency.item);
}

static int run(const lb_call *call, lb_report *report) {
    LB_SCOPED(job_free)
    lb_background_job job = {.ptarcade = lb_option_text(call, "ptarcade"),
                             .path = call->output,
                             .bare = lb_option_text(call, "bare"),
                             .threads = call->threads};
    job.print = !job.ptarcade || job.path;
    LB_TRY(
        lb_options_need(call, "ptarcade", job.ptarcade && *job.ptarcade, "the name of a directory", report));
    LB_TRY(lb_option_list(call, "gmu", job.ptarcade ? "1e-14:1e-6:log81" : NULL, &job.gmu, report));
    LB_TRY(lb_option_list(call, "freq", job.ptarcade ? "1e-10:1e-6:log81" : "1e-10:1e4:log141",
                          &job.frequency, report));
    LB_TRY(lb_option_network(call, &job.network, report));

    const bool has_detector = lb_option_text(call, "detector");
    LB_TRY(lb_options_need(call, "curve duration threshold pair", has_detector, "--detector", report));
    LB_TRY(lb_options_need(call, "freq ptarcade", !has_detector, "no --detector", report));
    LB_SCOPED(lb_observing_free) lb_observing observing = {0};
    LB_OWNED lb_buffer inferred = {0};
    if (has_detector) {
        LB_TRY(lb_option_observation(call, &observing, &inferred, report));
        job.observation = &observing.observation;
    }

    LB_SCOPED(lb_population_free) lb_population population = {0};
    LB_OWNED lb_buffer history = {0};
    LB_TRY(choose_loops(call, &population, &history, report));
    lb_buffer_print(&history, "%s", lb_buffer_text(&inferred));
    lb_history_add(&history, call->command.data);
    job.history = lb_buffer_text(&history);
    return lb_stage_background(&job, &population, report);
}

int main(int argc, char **argv) {
    static const lb_tool tool = {
        "background",
        "[TABLE] --gmu LIST [OPTION]...",
        "Turn a loop's spectrum into the stochastic background of a network of such loops.",
        "The table comes from skysum --bins or ensemble --spectra, or is your own, of m and P. Its total\n"
        "is Gamma. It prints Omega h^2 with its error, and the characteristic strain. With --detector it "
        "prints\n"
        "the S/N of each tension, and in its header the least tension that reaches the threshold.",
        "total vv --alpha 1/2 --phi pi/4 --bins 10 | background --gmu 1e-10 --freq 1e-9:1e3:log100\n"
        "background --power-law 4/3 --gamma 50 --gmu 1e-8,1e-11 --model vos\n"
        "background aging.tsv --detector lisa --gmu 1e-18:1e-10:log17\n"
        "background spectra.tsv --metastable 8 --ptarcade model",
        OPTIONS,
        false,
        run,
        "power-law"};
    return lb_tool_main(&tool, argc, argv);
}
