/* skygrid: what does the map look like? */
#include <string.h>

#include "base/limits.h"
#include "cli/clean.h"
#include "fits/fits.h"
#include "picture/raster.h"
#include "sky/direction.h"
#include "text/loopfile.h"

static const lb_option OPTIONS[] = {
    {"theta-phi", NULL, "x is phi and y is theta, in place of Mollweide's projection", 0},
    {"zoom", "THETA,PHI", "a square about this direction, with x and y in radians", 0},
    {"radius", "R", "the zoom's half-width (default: three widths of the beam)", 0},
    {"mode", "M", "the mode to show (default: the first)", 0},
    {"column", "NAME", "power (default), ldot_x, ldot_y, ldot_z, Q, U or V", 0},
    {"width", "N", "samples across (default 720)", 0},
    {"overlay", NULL, "print the graticule, tangent curves, cusps and pseudocusps in place of the map", 0},
    {"loop", NULL, "for --overlay: the input is a loop, and not a map", 0},
    {"recompute", NULL, "compute each sample afresh from the map's loop, if it has one and was not edited",
     0},
    {"find-beam", NULL, "note the cusp or tangent at the centre of the brightest beam, as beam-direction", 0},
    {"table", NULL, "an older name for the tool curves", 0},
    {"curve", NULL, "an older name for curves --plain", 0},
    LB_MAP_COLUMNS_OPTION,
    LB_BARE_OPTION,
    {NULL, NULL, NULL, 0},
};

static int choose_projection(const lb_call *call, lb_projection *projection, lb_report *report) {
    const char *zoom = lb_option_text(call, "zoom");
    LB_OWNED lb_doubles angles = {0};
    LB_TRY(lb_options_exclusive(call, "theta-phi zoom", report));
    LB_TRY(lb_about_option("zoom", lb_direction_parse(zoom ? zoom : "0,0", &angles, report), report));

    *projection = (lb_projection){LB_MOLLWEIDE, lb_frame_at(angles.item[0], angles.item[1]), 0};
    if (zoom)
        projection->kind = LB_ZOOM;
    if (lb_option_text(call, "theta-phi"))
        projection->kind = LB_THETA_PHI;

    LB_TRY(lb_option_number(call, "radius", &projection->radius, report));
    LB_TRY(lb_options_need(call, "radius", zoom && projection->radius > 1e-12 && projection->radius <= 2,
                           "--zoom, and a number from 1e-12 to 2", report));
    return lb_options_need(call, "overlay", !zoom || projection->radius > 0, "a --radius, for a zoom",
                           report);
}

static int run(const lb_call *call, lb_report *report) {
    if (lb_options_given(call, "table curve")) {
        LB_TRY(lb_options_need(call, "theta-phi zoom radius mode column width overlay loop recompute", false,
                               "a map", report));
        return lb_call_print_clean(call, lb_option_text(call, "curve"), report);
    }

    lb_raster_job job = {.width = 720,
                         .recompute = lb_option_text(call, "recompute"),
                         .finds_beam = lb_option_text(call, "find-beam"),
                         .threads = call->threads,
                         .path = call->output,
                         .bare = lb_option_text(call, "bare")};
    const bool overlay = lb_option_text(call, "overlay");
    int64_t mode = 0;
    LB_TRY(choose_projection(call, &job.projection, report));
    LB_TRY(lb_option_integer(call, "mode", 1, LB_MAX_MODE, &mode, report));
    LB_TRY(lb_option_integer(call, "width", 4, 4096, &job.width, report));
    LB_TRY(lb_option_column(call, &job.column, report));
    LB_TRY(lb_options_need(call, "loop", overlay, "--overlay", report));
    job.mode = (double)mode;
    if (lb_option_text(call, "loop")) {
        LB_SCOPED(lb_loop_free) lb_loop loop = {0};
        const char *path;
        LB_TRY(lb_call_input(call, &path, report));
        LB_TRY(lb_loopfile_read(path, &loop, NULL, report));
        return lb_print_sky_lines(&job, &loop, call->command.data, report);
    }
    LB_SCOPED(lb_source_close)
    lb_source source = {.maps = &lb_fits_reading, .columns = lb_option_text(call, "columns")};
    LB_TRY(lb_source_open(&source, call->words.item, call->words.count, report));
    lb_history_add(&source.header.history, call->command.data);
    if (overlay)
        return lb_print_sky_lines(&job, lb_job_has_loop(&source.header) ? &source.header.loop : NULL,
                                  call->command.data, report);
    return lb_print_raster(job, &source, report);
}

int main(int argc, char **argv) {
    static const lb_tool tool = {
        "skygrid",
        "[OPTION]... [MAP]",
        "Sample a map on a flat grid, for a plotting program.",
        "It prints rows of x, y and value; the plot pipeline draws them. phi increases to the right.\n"
        "Where several pixels fall in one sample the brightest shows, so a narrow beam is never lost.",
        "skygrid --theta-phi beam.fits > beam.tsv\n"
        "skygrid --zoom pi/2,0 --radius 0.003 fine.fits",
        OPTIONS,
        false,
        run};
    return lb_tool_main(&tool, argc, argv);
}
