/* snr: would a detector see this loop? */
#include "stage/snr.h"

#include "base/limits.h"
#include "cli/observing.h"
#include "cli/progress.h"
#include "cli/sky.h"
#include "text/heading.h"
#include "text/loopfile.h"
#include "text/output.h"

static const lb_option OPTIONS[] = {
    LB_DETECTOR_OPTIONS,
    LB_SOURCE_OPTIONS,
    {"distance", "R", "the loop's distance, with a unit; it then has no redshift", 0},
    {"redshift", "Z", "or its redshift, which gives the distance", 0},
    LB_DIRECTION_OPTIONS,
    {"bins", "N", "show from which frequencies the S/N comes, in N bins to a decade", 0},
    {"tol", "T", "the tolerance: of the S/N (default 1e-3), or of a map's peak (default 2e-2)", 0},
    LB_CONFUSION_OPTIONS,
    LB_NETWORK_OPTIONS,
    {"fits", NULL, "write a map as FITS; an output named *.fits does too", LB_UNRECORDED},
    LB_COLUMNS_OPTION,
    LB_BARE_OPTION,
    {NULL, NULL, NULL, 0},
};

static void job_free(lb_snr_job *job) {
    free(job->angles.item);
}

static int choose_sky(const lb_call *call, lb_snr_job *job, lb_buffer *inferred, lb_report *report) {
    const bool named = lb_options_given(call, "dir dirs") > 0;
    job->nested = lb_option_text(call, "nest");
    job->as_fits = lb_option_text(call, "fits") || lb_is_named_fits(call->output);
    LB_TRY(lb_options_need(call, "nside", !named, "no --dir or --dirs", report));
    LB_TRY(lb_options_need(call, "bins", named, "--dir or --dirs", report));
    LB_TRY(lb_options_need(call, "nest", lb_option_text(call, "nside"), "--nside", report));
    LB_TRY(lb_option_integer(call, "bins", 1, LB_MOST_SNR_BINS, &job->bins, report));
    LB_TRY(lb_option_integer(call, "nside", 1, LB_MOST_SNR_NSIDE, &job->nside, report));
    if (!named && !job->nside)
        return LB_REFUSE(report, "give --dir, --dirs or --nside; see --help");
    if (named && job->as_fits)
        return LB_REFUSE(report, "FITS holds a HEALPix map; give --nside");
    if (!named)
        return lb_nside_check(job->nside, job->nested, report);

    LB_OWNED lb_buffer columns = {0};
    return lb_option_directions(call, lb_columns_for(call, false, &columns), &job->angles, inferred, report);
}

static int run(const lb_call *call, lb_report *report) {
    LB_SCOPED(job_free)
    lb_snr_job job = {.path = call->output, .bare = lb_option_text(call, "bare"), .threads = call->threads};
    LB_SCOPED(lb_observing_free) lb_observing observing = {0};
    LB_OWNED lb_buffer inferred = {0};
    if (lb_options_given(call, "gmu length") != 2 || lb_options_given(call, "distance redshift") == 0)
        return LB_REFUSE(report, "give --gmu, --length, and --distance or --redshift; see --help");
    LB_TRY(lb_option_source(call, &job.source, report));
    LB_TRY(lb_tension_check(job.source.gmu, report));
    LB_TRY(lb_option_tolerance(call, &job.tolerance, report));
    LB_TRY(choose_sky(call, &job, &inferred, report));
    LB_TRY(lb_option_observation(call, &observing, &inferred, report));
    job.observation = &observing.observation;

    const char *path;
    LB_SCOPED(lb_loop_free) lb_loop loop = {0};
    LB_OWNED lb_buffer history = {0};
    LB_TRY(lb_call_input(call, &path, report));
    LB_TRY(lb_loopfile_read(path, &loop, &history, report));
    LB_TRY(lb_aim_at_cusps(&loop, &job.angles, report));
    lb_notice_mesh_modes(&loop, INFINITY, report);
    lb_buffer_print(&history, "%s", lb_buffer_text(&inferred));
    lb_history_add(&history, call->command.data);
    job.history = lb_buffer_text(&history);

    lb_progress progress;
    lb_progress_start(&progress, &job.meter, call->tool->name, "");
    return lb_stage_snr(&job, &loop, report);
}

int main(int argc, char **argv) {
    static const lb_tool tool = {
        "snr",
        "--detector NAME --gmu GMU --length L --distance R --dir THETA,PHI [OPTION]... [LOOP]",
        "Give a loop's signal-to-noise ratio in a detector, by the direction from which it is seen.",
        "It sums every mode in the detector's band, against its noise and the background of a network of\n"
        "such loops. If the period is longer than the duration, the S/N is that of one period.",
        "snr my.loop --detector lisa --gmu 1e-12 --length 0.2pc --distance 1kpc --nside 32 -o snr.fits\n"
        "snr vv.loop --detector lisa --gmu 1e-10 --length 1pc --redshift 0.5 --dir cusp:1 --bins 5\n"
        "snr vv.loop --detector aligo.txt --curve asd --gmu 1e-10 --length 2kpc --distance 1Mpc --dir cusp:1",
        OPTIONS,
        false,
        run};
    return lb_tool_main(&tool, argc, argv);
}
