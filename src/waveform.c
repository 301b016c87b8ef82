/* waveform: what would a detector see? */
#include <string.h>

#include "base/limits.h"
#include "base/modes.h"
#include "base/number.h"
#include "cli/direction.h"
#include "cli/physics.h"
#include "stage/strain.h"
#include "text/heading.h"
#include "text/loopfile.h"

enum { DEFAULT_SAMPLES = 1024 };
static const double HIGHEST_MODE_BY_LAW = 1e30;
static const int64_t MOST_SAMPLES = INT64_C(1) << 31;

static const lb_option OPTIONS[] = {
    {"dir", "THETA,PHI",
     "the direction to the observer; or cusp:N, row N of centers --cusps, with time counted from its burst",
     0},
    {"offset", "ANGLE[,BEARING]",
     "look this far from that cusp, towards greater theta, or turned by BEARING towards greater phi", 0},
    {"samples", "N", "the number of even steps in time (default 1024)", 0},
    {"rate", "HZ", "sample at this rate, with nothing above half of it (in 1 / l without physical units)", 0},
    {"from", "T",
     "the first time, in l; with physical units in seconds, or as 15yr, 2h, 30min, 10ms (default 0; a burst "
     "is centred)",
     0},
    {"to", "T", "the time at which the steps end, itself left out (default: one period later)", 0},
    {"duration", "T", "in place of --to, the time that the steps span", 0},
    {"spectrum", NULL, "print each mode's complex amplitudes in place of samples", 0},
    {"modes", "LIST", "the modes of --spectrum, as for centers (default: 1 to half the samples)", 0},
    {"freq", "LIST", "or the modes nearest to these frequencies: 1e-3, or 1e-4:1:log50 (in hertz, or 1 / l)",
     0},
    LB_SOURCE_OPTIONS,
    {"distance", "R", "its distance, likewise; the three together give seconds, hertz and strain", 0},
    {"tol", "T", "the tolerance, in G mu l / r (default 1e-9)", 0},
    {"errors", NULL, "add a column of errors", 0},
    {"bare", NULL,
     "put the columns' names in a comment, for numpy.loadtxt, gwpy and PyCBC; PyCBC also needs a name that "
     "ends in .txt",
     LB_UNRECORDED},
    {NULL, NULL, NULL, 0},
};

static int choose_units(const lb_call *call, lb_strain_job *job, lb_report *report) {
    LB_TRY(lb_options_need(call, "gmu length distance", lb_options_given(call, "gmu length distance") == 3,
                           "all of --gmu, --length and --distance", report));
    return lb_option_source(call, &job->source, report);
}

/* Leaves *time alone if the option was not given. */
static int option_time(const lb_call *call, const char *name, double *time, lb_report *report) {
    const char *text = lb_option_text(call, name);
    if (!text || lb_number_is(text, time))
        return LB_OK;
    if (!lb_time_is(text, time))
        return LB_REFUSE(
            report,
            "--%s: '%.60s' is not a finite number, or one with ns, us, ms, s, min, h, d, yr, kyr or Myr",
            name, text);
    if (!lb_option_text(call, "length"))
        return LB_REFUSE(report, "--%s: a time with a unit needs --gmu, --length and --distance", name);
    return LB_OK;
}

/* Sets the step and the number of samples from the rate, and *span if it is not given. */
static int choose_rate(const lb_call *call, lb_strain_job *job, double *span, lb_report *report) {
    double rate = 0;
    LB_TRY(lb_option_number(call, "rate", &rate, report));
    LB_TRY(lb_options_need(call, "rate", rate > 0, "a positive number", report));
    job->step = 1 / rate;
    job->band_limited = true;

    const bool has_end = lb_options_given(call, "to duration");
    LB_TRY(lb_options_need(call, "samples", !has_end, "one of --rate and --to or --duration", report));
    if (lb_option_text(call, "samples")) {
        *span = (double)job->samples * job->step;
        return LB_OK;
    }

    /* The end itself is left out, even if rounding has put it a little late. */
    const double samples = ceil(*span * rate * (1 - 1e-12));
    if (samples > (double)MOST_SAMPLES)
        return LB_REFUSE(report, "that is %.3g samples, over the limit of 2^31; give a shorter --duration",
                         samples);
    job->samples = (int64_t)lb_max(samples, 0);
    return LB_OK;
}

static int choose_times(const lb_call *call, bool centred, lb_strain_job *job, lb_report *report) {
    const double unit = lb_strain_time_unit(job);
    double span = unit / 2;
    double to = 0;
    LB_TRY(lb_options_exclusive(call, "to duration", report));
    LB_TRY(option_time(call, "from", &job->from, report));
    LB_TRY(option_time(call, "to", &to, report));
    LB_TRY(option_time(call, "duration", &span, report));
    if (lb_option_text(call, "to"))
        span = to - job->from;

    job->step = span / (double)job->samples;
    if (lb_option_text(call, "rate"))
        LB_TRY(choose_rate(call, job, &span, report));

    /* The burst falls on the middle sample. */
    if (centred && !lb_options_given(call, "from to"))
        job->from = -floor((double)job->samples / 2) * job->step;

    if (!(span > 0 && fabs(job->from) + fabs(job->from + span) < 1e9 * unit))
        return LB_REFUSE(report, "--to must be later than --from, and both within 10^9 lengths of 0");
    return LB_OK;
}

static int choose_frequencies(const char *text, lb_strain_job *job, lb_report *report) {
    LB_TRY(lb_list_parse(text, &job->modes, report));
    const double lowest = 2 / lb_strain_time_unit(job);

    for (size_t i = 0; i < job->modes.count; i++) {
        const double mode = rint(job->modes.item[i] / lowest);
        if (!(mode >= 1 && mode <= HIGHEST_MODE_BY_LAW))
            return LB_REFUSE(report, "%g is outside this loop's modes, which start at %.6g",
                             job->modes.item[i], lowest);
        job->modes.item[i] = mode;
    }
    return lb_modes_drop_repeats(&job->modes, report);
}

static int choose_modes(const lb_call *call, lb_strain_job *job, lb_report *report) {
    LB_TRY(lb_options_exclusive(call, "modes freq", report));
    if (lb_option_text(call, "freq"))
        return lb_about_option("freq", choose_frequencies(lb_option_text(call, "freq"), job, report), report);

    LB_OWNED lb_buffer range = {0};
    lb_buffer_print(&range, "1:%.0f", ceil((double)job->samples / 2));
    const char *modes = lb_option_text(call, "modes");
    return lb_about_option(
        "modes", lb_modes_parse(modes ? modes : lb_buffer_text(&range), &job->modes, report), report);
}

/* *burst is 0 for a direction in angles. */
static int choose_direction(const lb_call *call, lb_strain_job *job, int64_t *burst, double offset[2],
                            lb_report *report) {
    const char *direction = lb_option_text(call, "dir");
    if (!direction)
        return LB_REFUSE(report, "give --dir THETA,PHI or --dir cusp:N; see --help");

    LB_OWNED lb_doubles pair = {0};
    LB_TRY(lb_about_option("dir", lb_direction_take(direction, &pair, report), report));
    job->theta = pair.item[0];
    job->phi = pair.item[1];
    *burst = job->theta < 0 ? (int64_t)-job->theta : 0;
    const char *angles = lb_option_text(call, "offset");
    LB_TRY(lb_options_need(call, "offset", *burst > 0, "--dir cusp:N", report));
    return angles ? lb_option_numbers(call, "offset", offset, strchr(angles, ',') ? 2 : 1, report) : LB_OK;
}

static void job_free(lb_strain_job *job) {
    free(job->modes.item);
}

static int run(const lb_call *call, lb_report *report) {
    LB_SCOPED(job_free)
    lb_strain_job job = {.tolerance = LB_DEFAULT_TOLERANCE,
                         .best_effort = !lb_option_text(call, "tol"),
                         .samples = DEFAULT_SAMPLES,
                         .errors = lb_option_text(call, "errors"),
                         .bare = lb_option_text(call, "bare"),
                         .threads = call->threads,
                         .path = call->output};
    int64_t burst = 0;
    double offset[2] = {0, 0};
    LB_TRY(choose_direction(call, &job, &burst, offset, report));
    LB_TRY(lb_option_integer(call, "samples", 1, MOST_SAMPLES, &job.samples, report));
    LB_TRY(lb_option_tolerance(call, &job.tolerance, report));
    LB_TRY(choose_units(call, &job, report));

    const bool spectrum = lb_option_text(call, "spectrum");
    LB_TRY(lb_options_need(call, "modes freq", spectrum, "--spectrum", report));
    LB_TRY(lb_options_need(call, "from to duration rate", !spectrum, "samples, and not with --spectrum",
                           report));
    LB_TRY(spectrum ? choose_modes(call, &job, report) : choose_times(call, burst > 0, &job, report));

    const char *path;
    LB_SCOPED(lb_loop_free) lb_loop loop = {0};
    LB_OWNED lb_buffer history = {0};
    LB_TRY(lb_call_input(call, &path, report));
    LB_TRY(lb_loopfile_read(path, &loop, &history, report));
    lb_notice_mesh_modes(&loop, spectrum ? lb_modes_max(job.modes.item, job.modes.count) : INFINITY, report);
    lb_history_add(&history, call->command.data);

    if (burst > 0)
        LB_TRY(lb_strain_aim(&job, &loop, burst, offset[0], offset[1], report));
    return lb_stage_strain(&job, &loop, lb_buffer_text(&history), report);
}

int main(int argc, char **argv) {
    static const lb_tool tool = {
        "waveform",
        "--dir THETA,PHI [OPTION]... [LOOP]",
        "Print the strain h+ and hx that a loop makes in one direction.",
        "Without --rate the samples hold every mode, for smooth and kinked loops, towards a cusp too. Time\n"
        "is retarded time; the period is l/2.",
        "waveform --dir 2,0.2 --samples 256 vv.loop\n"
        "waveform --dir cusp:1 --rate 4096 --duration 4s --gmu 1e-10 --length 20pc --distance 10kpc vv.loop\n"
        "waveform --dir cusp:1 --spectrum --freq 1e-4:1:log40 --gmu 1e-10 --length 20pc --distance 10kpc "
        "vv.loop",
        OPTIONS,
        false,
        run};
    return lb_tool_main(&tool, argc, argv);
}
