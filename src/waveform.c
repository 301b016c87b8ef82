/* waveform: what would a detector see? */
#include <string.h>

#include "base/limits.h"
#include "base/number.h"
#include "cli/tool.h"
#include "text/directions.h"
#include "text/loopfile.h"
#include "stage/strain.h"

static const lb_option OPTIONS[] = {
    {"dir", "THETA,PHI", "the direction to the observer", 0},
    {"samples", "N", "the number of even steps in time (default 1024)", 0},
    {"from", "T", "the first time, in l, or in seconds with physical units (default 0)", 0},
    {"to", "T", "the time at which the steps end, itself left out (default: one period later)", 0},
    {"spectrum", NULL, "print each mode's complex amplitudes in place of samples", 0},
    {"modes", "LIST", "the modes of --spectrum, as for centers (default: 1 to half the samples)", 0},
    {"gmu", "GMU", "the tension; with --length and --distance it gives seconds, hertz and strain", 0},
    {"length", "L", "the loop's length, with a unit: m, km, s, au, ly, pc, kpc, Mpc, Gpc", 0},
    {"distance", "R", "the distance, likewise", 0},
    {"tol", "T", "the tolerance, in G mu l / r (default 1e-9)", 0},
    {"errors", NULL, "add a column of errors", 0},
    {"bare", NULL, "put the columns' names in a comment, for numpy.loadtxt, gwpy and PyCBC", LB_UNRECORDED},
    {NULL, NULL, NULL, 0},
};

static int choose_units(const lb_call *call, lb_strain_job *job, lb_report *report) {
    LB_TRY(lb_options_need(call, "gmu length distance", lb_options_given(call, "gmu length distance") == 3,
                           "all of --gmu, --length and --distance", report));
    if (!lb_option_text(call, "gmu"))
        return LB_OK;
    LB_TRY(lb_option_number(call, "gmu", &job->gmu, report));
    LB_TRY(lb_options_need(call, "gmu", job->gmu > 0 && job->gmu < 1, "a number between 0 and 1", report));
    LB_TRY(lb_about_option("length", lb_length_parse(lb_option_text(call, "length"), &job->length, report),
                           report));
    return lb_about_option("distance",
                           lb_length_parse(lb_option_text(call, "distance"), &job->distance, report), report);
}

static int choose_times(const lb_call *call, lb_strain_job *job, lb_report *report) {
    const double unit = job->gmu > 0 ? job->length / LB_LIGHT_SPEED : 1;
    LB_TRY(lb_option_number(call, "from", &job->from, report));
    LB_TRY(lb_option_number(call, "to", &job->to, report));
    job->from /= unit;
    job->to = lb_option_text(call, "to") ? job->to / unit : job->from + 0.5;
    if (!(job->to > job->from && fabs(job->from) + fabs(job->to) < 1e9))
        return LB_REFUSE(report, "--to must be later than --from, and both within 10^9 lengths of 0");
    return LB_OK;
}

static int choose_modes(const lb_call *call, lb_strain_job *job, lb_report *report) {
    const bool spectrum = lb_option_text(call, "spectrum");
    LB_TRY(lb_options_need(call, "modes", spectrum, "--spectrum", report));
    LB_TRY(lb_options_need(call, "from to", !spectrum, "samples, and not with --spectrum", report));
    LB_OWNED lb_buffer range = {0};
    lb_buffer_print(&range, "1:%.0f", ceil((double)job->samples / 2));
    const char *modes = lb_option_text(call, "modes");
    return spectrum
               ? lb_about_option("modes",
                                 lb_modes_parse(modes ? modes : lb_buffer_text(&range), &job->modes, report),
                                 report)
               : LB_OK;
}

static void job_free(lb_strain_job *job) {
    free(job->modes.item);
}

static int run(const lb_call *call, lb_report *report) {
    LB_SCOPED(job_free)
    lb_strain_job job = {.tolerance = 1e-9,
                         .samples = 1024,
                         .errors = lb_option_text(call, "errors"),
                         .bare = lb_option_text(call, "bare"),
                         .threads = call->threads,
                         .path = call->output};
    LB_OWNED lb_doubles angles = {0};
    if (!lb_option_text(call, "dir"))
        return LB_REFUSE(report, "give --dir THETA,PHI; see --help");
    LB_TRY(lb_about_option("dir", lb_direction_parse(lb_option_text(call, "dir"), &angles, report), report));
    job.theta = angles.item[0], job.phi = angles.item[1];
    LB_TRY(lb_option_integer(call, "samples", 1, INT64_C(1) << 31, &job.samples, report));
    LB_TRY(lb_option_number(call, "tol", &job.tolerance, report));
    LB_TRY(lb_about_option("tol", lb_tolerance_check(job.tolerance, report), report));
    LB_TRY(choose_units(call, &job, report));
    LB_TRY(choose_times(call, &job, report));
    LB_TRY(choose_modes(call, &job, report));
    LB_SCOPED(lb_loop_free) lb_loop loop = {0};
    LB_OWNED lb_buffer history = {0};
    const char *path;
    LB_TRY(lb_call_input(call, &path, report));
    LB_TRY(lb_loopfile_read(path, &loop, &history, report));
    lb_history_add(&history, call->command.data);
    return lb_stage_strain(&job, &loop, lb_buffer_text(&history), report);
}

int main(int argc, char **argv) {
    static const lb_tool tool = {
        "waveform",
        "--dir THETA,PHI [OPTION]... [LOOP]",
        "Print the strain h+ and hx that a loop makes in one direction.",
        "The samples hold every mode, for smooth and kinked loops, towards a cusp too. Time is retarded\n"
        "time; the period is l/2.",
        "waveform --dir 2,0.2 --samples 256 vv.loop\n"
        "waveform --dir pi/2,0 --from -1e-4 --to 1e-4 turok.loop\n"
        "waveform --dir pi/2,0 --spectrum --modes 1:1e9:log40 --gmu 1e-10 --length 20pc --distance 10kpc "
        "turok.loop",
        OPTIONS,
        false,
        run};
    return lb_tool_main(&tool, argc, argv);
}
