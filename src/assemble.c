/* assemble: what flux is that? */
#include "stage/assemble.h"

#include <limits.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

#include "base/limits.h"
#include "cli/tool.h"

static const lb_option OPTIONS[] = {
    {"fits", NULL, "write FITS; an output named *.fits, *.fit or *.fts does too, by -o or by >",
     LB_UNRECORDED},
    {"text", NULL, "write a stream as text", LB_UNRECORDED},
    {"stokes", NULL, "add the polarisation: Q, U and V", 0},
    {"flatten", "NSIDE", "average a multi-order map onto one NSIDE, keeping its sum", 0},
    {"nest", NULL, "flatten to NESTED order, not RING", 0},
    LB_MAP_COLUMNS_OPTION,
    {NULL, NULL, NULL, 0},
};

/* True after `> NAME.fits`, where Linux tells the name. */
static bool redirected_to_fits(const lb_call *call) {
    char name[PATH_MAX] = "";
    const bool standard = !call->output || !strcmp(call->output, "-");
    return standard && readlink("/proc/self/fd/1", name, sizeof name - 1) > 0 && lb_is_named_fits(name);
}

static int run(const lb_call *call, lb_report *report) {
    lb_destination to = {
        .path = call->output, .text = lb_call_wants_text(call), .nested = lb_option_text(call, "nest")};
    if (lb_option_text(call, "fits") || lb_is_named_fits(to.path))
        to.fits = &lb_fits_writing;
    if (to.path && strrchr(to.path, '.') && !strcasecmp(strrchr(to.path, '.'), ".gz"))
        return LB_REFUSE(report, "it does not compress; use --fits | gzip");
    if (to.fits && to.text)
        return LB_REFUSE(report,
                         "FITS is not text, and does not go to a terminal; give -o NAME.fits without --text");

    LB_TRY(lb_option_integer(call, "flatten", 1, LB_MAX_NSIDE, &to.flatten, report));
    LB_TRY(lb_options_need(call, "flatten", !(to.flatten & (to.flatten - 1)), "a power of two", report));
    LB_TRY(lb_options_need(call, "nest", to.flatten, "--flatten", report));

    LB_SCOPED(lb_source_close)
    lb_source source = {.maps = &lb_fits_reading, .columns = lb_option_text(call, "columns")};
    LB_TRY(lb_source_open(&source, call->words.item, call->words.count, report));
    LB_TRY(lb_source_expect_flux_map(&source, report));
    if (source.header.kind != LB_FLUX || to.flatten) /* merging or converting changes no value */
        lb_history_add(&source.header.history, call->command.data);

    if (!to.fits && redirected_to_fits(call)) {
        if (lb_sky_is_map(source.header.request.sky) && !source.header.request.shards && !to.text)
            to.fits = &lb_fits_writing;
        else
            lb_notice(report, "warning: the output is named as FITS, but gets a stream: FITS holds only "
                              "whole maps, and is not text");
    }
    if (to.fits && source.header.kind == LB_INTEGRALS)
        lb_notice_coarse_pixels(&source.header, 0, report);
    return lb_stage_assemble(&source, lb_option_text(call, "stokes"), &to, call->threads, report);
}

int main(int argc, char **argv) {
    static const lb_tool tool = {
        "assemble",
        "[OPTION]... [INTEGRALS]...",
        "Turn integrals into dP/dOmega and dLdot/dOmega, as a stream or a HEALPix FITS file.",
        "Several files are the shards of one job, in any order. It also reads flux streams and FITS\n"
        "maps, to merge, convert or flatten them.",
        "centers --modes 100 --nside 64 vv.loop | integrate | assemble --stokes -o beam.fits\n"
        "centers --modes 1e9 --multiorder vv.loop | integrate | assemble -o fine.fits\n"
        "assemble --flatten 256 fine.fits -o flat.fits\n"
        "assemble shard-*.lb -o beam.fits",
        OPTIONS,
        false,
        run};
    return lb_tool_main(&tool, argc, argv);
}
