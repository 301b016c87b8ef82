/* centers: where on the sky, and where on the string, do these modes radiate? */
#include <string.h>

#include "base/limits.h"
#include "cli/physics.h"
#include "cli/sky.h"
#include "stage/centers.h"
#include "stage/listing.h"
#include "text/directions.h"
#include "text/loopfile.h"

static const lb_option OPTIONS[] = {
    {"modes", "LIST", "100, 1:50, 2:50:2, 100,500,1000, 1:1e6:log25 (25 log-spaced), or all", 0},
    {"band", NULL, "with --modes A:B, one result: the sum over those modes, on any sky", 0},
    LB_DIRECTION_OPTIONS,
    LB_COLUMNS_OPTION,
    {"multiorder", NULL, "a multi-order HEALPix map that resolves the beam at any mode", 0},
    {"patch", "THETA,PHI,R", "a map of the disc of radius R about a direction; --nside sets its resolution",
     0},
    {"tol", "T",
     "the tolerance: of the peak on a map (default 1e-9), of P on a sum. Without it a sum does its best in a "
     "few seconds",
     0},
    {"effort", "E",
     "scales the time that a hard sum may take (default 1; with --tol, 6, which allows ten minutes of one "
     "core)",
     0},
    {"each-mode", NULL,
     "make every row one mode in one real direction, even where summed rows would be quicker", 0},
    {"summed", NULL, "make rows of sums wherever it can be done, and keep them even in text", 0},
    {"total-only", NULL,
     "with --modes all: only skysum --total will follow, which is far quicker with no spectrum",
     LB_UNRECORDED},
    {"explain", NULL, "print the route that the job would take, why, and its cost, in place of the stream",
     LB_UNRECORDED},
    {"shard", "I/N", "only the I-th of N equal shares of the work", LB_UNRECORDED},
    {"text", NULL, "write text, with each direction's centres, m_low and m_cross", LB_UNRECORDED},
    {"cusps", NULL, "list the cusps, pseudocusps and kinks", 0},
    {"tangents", NULL, "list points of the two tangent curves", 0},
    {"list", NULL, "list the centres of the directions, one to a row", 0},
    {"phase-curves", NULL, "list |k.X'| along each mover, for the directions", 0},
    {"saddles", NULL, "list the complex saddles of the directions", 0},
    {"path", NULL, "list the steepest-descent path of the directions", 0},
    LB_BARE_OPTION,
    {NULL, NULL, NULL, 0},
};

static const char *const LISTINGS[LB_LISTINGS] = {"cusps",        "tangents", "list",
                                                  "phase-curves", "saddles",  "path"};

static int choose_sky(const lb_call *call, lb_plan_options *job, lb_job *h, lb_buffer *inferred,
                      lb_report *report) {
    const bool patch = lb_option_text(call, "patch");
    const bool named = lb_options_given(call, "dir dirs");
    LB_TRY(lb_options_exclusive(call, "multiorder patch nest", report));
    LB_TRY(lb_options_exclusive(call, "multiorder nside", report));
    LB_TRY(lb_options_need(call, "nside multiorder patch", !named, "no --dir or --dirs", report));
    LB_TRY(lb_option_integer(call, "nside", 1, patch ? 1 << LB_MAX_ORDER : LB_MAX_NSIDE, &h->request.nside,
                             report));
    LB_TRY(lb_options_need(call, "nest patch",
                           (h->request.nside || patch) && !(h->request.nside & (h->request.nside - 1)),
                           "an --nside that is a power of two", report));
    h->request.nested = lb_option_text(call, "nest");

    if (named)
        h->request.sky = LB_SKY_NAMED;
    else if (patch)
        h->request.sky = LB_SKY_PATCH;
    else if (h->request.nside)
        h->request.sky = LB_SKY_HEALPIX;
    else if (lb_option_text(call, "multiorder"))
        h->request.sky = LB_SKY_MULTIORDER;
    else
        h->request.sky = LB_SKY_QUADRATURE;

    LB_TRY(lb_option_numbers(call, "patch", job->patch, 3, report));
    if (patch &&
        (lb_direction_fault(job->patch) || !(job->patch[2] > 0 && job->patch[2] <= M_PI &&
                                             job->patch[2] * (double)h->request.nside <= 4 * LB_MAX_NSIDE)))
        return LB_REFUSE(report, "--patch: %s",
                         lb_direction_fault(job->patch)
                             ? lb_direction_fault(job->patch)
                             : "the radius must be in (0, pi], and at most 131072 / nside");

    LB_TRY(lb_options_need(call, "columns", lb_option_text(call, "dirs"), "--dirs", report));
    return lb_option_directions(call, lb_option_text(call, "columns"), &job->angles, inferred, report);
}

static int choose_band(const char *modes, lb_job *job, lb_report *report) {
    double low;
    LB_TRY(lb_about_option("modes", lb_band_parse(modes, &low, &job->request.band_high, report), report));
    return LB_PUSH(&job->modes, low) ? LB_OK : LB_NO_MEMORY(report);
}

static int choose_modes(const lb_call *call, lb_job *job, lb_report *report) {
    const char *modes = lb_option_text(call, "modes");
    if (!modes)
        return LB_OK;
    if (lb_option_text(call, "band"))
        return choose_band(modes, job, report);
    if (strcmp(modes, "all") != 0)
        return lb_about_option("modes", lb_modes_parse(modes, &job->modes, report), report);

    job->request.all_modes = true;
    if (job->request.sky != LB_SKY_QUADRATURE)
        return LB_REFUSE(report,
                         "--modes all chooses its own sky, and takes no --nside, --dir, --dirs, --multiorder "
                         "or --patch; for a map of many modes, give --modes A:B --band");
    return LB_OK;
}

static int choose_work(const lb_call *call, lb_plan_options *request, lb_job *job, lb_report *report) {
    const char *shard = lb_option_text(call, "shard");
    if (shard)
        LB_TRY(lb_about_option(
            "shard", lb_shard_parse(shard, &job->request.shard, &job->request.shards, report), report));

    LB_TRY(lb_options_exclusive(call, "band each-mode summed", report));
    request->each_mode = lb_option_text(call, "each-mode");
    request->summed = lb_option_text(call, "summed");
    request->total_only = lb_option_text(call, "total-only");
    LB_TRY(lb_options_need(call, "total-only", job->request.all_modes, "--modes all", report));

    LB_TRY(lb_option_number(call, "effort", &job->request.effort, report));
    LB_TRY(lb_options_need(call, "effort", job->request.effort >= 1e-3 && job->request.effort <= 1e6,
                           "a number from 0.001 to 1e6", report));

    job->request.best_effort = !lb_option_text(call, "tol");
    job->request.tolerance = job->request.all_modes ? LB_TOTAL_TOLERANCE : LB_DEFAULT_TOLERANCE;
    return lb_option_tolerance(call, &job->request.tolerance, report);
}

static void request_free(lb_plan_options *request) {
    free(request->angles.item);
}

static int run(const lb_call *call, lb_report *report) {
    lb_listing listing = LB_LIST_CUSPS;
    while (listing < LB_LISTINGS && !lb_option_text(call, LISTINGS[listing]))
        listing++;

    const bool stream = listing == LB_LISTINGS;
    LB_TRY(lb_options_exclusive(call, "cusps tangents list phase-curves saddles path", report));
    LB_TRY(lb_options_need(call, "nside multiorder patch shard band explain", stream,
                           "a stream, and not with a list", report));
    LB_TRY(lb_options_need(call, "bare", !stream, "a list, and not with a stream", report));
    if (stream && !lb_option_text(call, "modes"))
        return LB_REFUSE(report, "give --modes, or --cusps; see --help");

    const bool explain = lb_option_text(call, "explain");
    const bool text = explain ? lb_option_text(call, "text") != NULL : lb_call_wants_text(call);
    LB_SCOPED(lb_job_free) lb_job job = {0};
    LB_SCOPED(request_free)
    lb_plan_options request = {.locate = text, .real_directions = text, .threads = call->threads};
    request.may_advise = !getenv("LOOPBEAM_PIPELINE"); /* a pipeline gives --total-only wherever it can */
    LB_OWNED lb_buffer inferred = {0};
    LB_TRY(choose_sky(call, &request, &job, &inferred, report));
    LB_TRY(choose_modes(call, &job, report));
    LB_TRY(choose_work(call, &request, &job, report));

    const char *path;
    LB_TRY(lb_call_input(call, &path, report));
    LB_TRY(lb_loopfile_read(path, &job.loop, &job.history, report));
    LB_TRY(lb_aim_at_cusps(&job.loop, &request.angles, report));
    if (stream && !request.total_only)
        lb_notice_mesh_modes(&job.loop,
                             job.request.all_modes ? INFINITY
                                                   : lb_max(lb_modes_max(job.modes.item, job.modes.count),
                                                            job.request.band_high),
                             report);
    lb_buffer_print(&job.history, "%s", lb_buffer_text(&inferred));
    lb_history_add(&job.history, call->command.data);

    if (explain)
        return lb_stage_explain(&job, &request, call->output, report);
    if (stream)
        return lb_stage_centers(&job, &request, call->output, text, report);
    return lb_list(listing, &job, &request.angles, call->output, lb_option_text(call, "bare"), report);
}

int main(int argc, char **argv) {
    static const lb_tool tool = {
        "centers",
        "--modes LIST [OPTION]... [LOOP]",
        "Choose the directions in which to compute a loop's modes.",
        "With no option for the sky, it writes a quadrature grid whose sums meet the tolerance.\n"
        "The stream goes on to integrate; it is binary unless it goes to a terminal or --text is given.",
        "loopgen vv --alpha 1/2 --phi pi/4 | centers --modes 100 --nside 64 | integrate | assemble -o "
        "beam.fits\n"
        "centers --modes all vv.loop | integrate | assemble | skysum --total\n"
        "centers --modes 1e3:1e4 --band --nside 64 kinked.loop | integrate | assemble -o band.fits\n"
        "centers --modes 100 --dir 7/10,6/5 --text vv.loop\n"
        "centers --cusps vv.loop",
        OPTIONS,
        false,
        run};
    return lb_tool_main(&tool, argc, argv);
}
