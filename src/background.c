/* background: what does a universe of such loops give? */
#include "stage/background.h"

#include "base/number.h"
#include "cli/tool.h"
#include "text/heading.h"

static const lb_option OPTIONS[] = {
    {"gmu", "LIST", "the tensions: 1e-10, or 1e-10,1e-11, or 1e-14:1e-8:log7", 0},
    {"freq", "LIST", "the frequencies in hertz, likewise (default 1e-10:1e4:log141)", 0},
    {"power-law", "Q", "in place of a table, P_m falls as m^-Q: 4/3 for cusps, 5/3 for kinks", 0},
    {"gamma", "G", "the power law's total (default 50)", 0},
    {"model", "bos|vos",
     "the loop density: of Blanco-Pillado, Olum and Shlaer (default), or the one-scale model", 0},
    {"hubble", "H", "H0 over 100 km/s/Mpc (default 0.674)", 0},
    {"omega-m", "X", "the share of matter today (default 0.3153)", 0},
    {"omega-r", "X", "the share of radiation today (default 9.2188e-5)", 0},
    {"temperature", "T", "of the radiation today, in GeV (default 2.3487e-13)", 0},
    {"fixed-dof", NULL, "keep the degrees of freedom as they are today", 0},
    {"ptarcade", "DIR",
     "write PTArcade's table and model file there; --gmu and --freq then have defaults for it",
     LB_UNRECORDED},
    LB_BARE_OPTION,
    {NULL, NULL, NULL, 0},
};

static int choose_list(const lb_call *call, const char *name, const char *otherwise, lb_doubles *list,
                       lb_report *report) {
    const char *text = lb_option_text(call, name);
    if (!text && !otherwise)
        return LB_REFUSE(report, "give --%s; see --help", name);
    return lb_about_option(name, lb_list_parse(text ? text : otherwise, list, report), report);
}

static int choose_universe(const lb_call *call, lb_universe *universe, lb_report *report) {
    const struct {
        const char *name;
        double *value;
    } parameters[] = {{"hubble", &universe->h},
                      {"omega-m", &universe->omega_matter},
                      {"omega-r", &universe->omega_radiation},
                      {"temperature", &universe->temperature}};

    for (size_t i = 0; i < LB_COUNT(parameters); i++) {
        LB_TRY(lb_option_number(call, parameters[i].name, parameters[i].value, report));
        LB_TRY(
            lb_options_need(call, parameters[i].name, *parameters[i].value > 0, "a positive number", report));
    }

    universe->model = lb_option_text(call, "model");
    universe->fixed_freedom = lb_option_text(call, "fixed-dof") != NULL;
    return LB_OK;
}

static int choose_life(const lb_call *call, lb_life *life, lb_buffer *history, lb_report *report) {
    const char *path;
    const bool power_law = lb_option_text(call, "power-law");
    LB_TRY(lb_call_input(call, &path, report));
    LB_TRY(lb_options_need(call, "gamma", power_law, "--power-law; a table has its own total", report));
    LB_TRY(lb_options_need(call, "power-law", !path, "no table", report));
    if (!power_law)
        return lb_life_read(path, life, history, report);

    double exponent = 0;
    double gamma = 50;
    LB_TRY(lb_option_number(call, "power-law", &exponent, report));
    LB_TRY(lb_option_number(call, "gamma", &gamma, report));
    return lb_life_of_power_law(life, exponent, gamma, report);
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
    LB_TRY(choose_list(call, "gmu", job.ptarcade ? "1e-14:1e-6:log81" : NULL, &job.gmu, report));
    LB_TRY(choose_list(call, "freq", job.ptarcade ? "1e-10:1e-6:log81" : "1e-10:1e4:log141", &job.frequency,
                       report));
    LB_TRY(choose_universe(call, &job.universe, report));

    LB_SCOPED(lb_life_free) lb_life life = {0};
    LB_OWNED lb_buffer history = {0};
    LB_TRY(choose_life(call, &life, &history, report));

    lb_history_add(&history, call->command.data);
    job.history = lb_buffer_text(&history);
    return lb_stage_background(&job, &life, report);
}

int main(int argc, char **argv) {
    static const lb_tool tool = {
        "background",
        "[TABLE] --gmu LIST [OPTION]...",
        "Turn a loop's spectrum into the stochastic background of a network of such loops.",
        "The table comes from skysum --bins or ensemble --spectrum, or is your own, of m and P. Its total\n"
        "is Gamma. It prints Omega h^2 with its error, and the characteristic strain.",
        "total vv --alpha 1/2 --phi pi/4 --bins 10 | background --gmu 1e-10 --freq 1e-9:1e3:log100\n"
        "background --power-law 4/3 --gamma 50 --gmu 1e-8,1e-11 --model vos\n"
        "background mean.tsv --ptarcade model",
        OPTIONS,
        false,
        run,
        "power-law"};
    return lb_tool_main(&tool, argc, argv);
}
