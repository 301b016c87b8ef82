/* compare: how far apart are two results? */
#include "stage/compare.h"

#include <string.h>

#include "cli/tool.h"
#include "fits/fits.h"

static const lb_option OPTIONS[] = {
    {"max-mrd", "X", "exit with status 1 if an MRD, or a relative error of I, is over X", 0},
    {"column", "NAME", "the flux to compare: power (default), ldot_x, ldot_y, ldot_z, Q, U or V", 0},
    LB_MAP_COLUMNS_OPTION,
    LB_BARE_OPTION,
    {NULL, NULL, NULL, 0},
};

static void close_both(lb_source (*source)[2]) {
    lb_source_close(&(*source)[0]);
    lb_source_close(&(*source)[1]);
}

static int run(const lb_call *call, lb_report *report) {
    lb_compare_job job = {.bare = lb_option_text(call, "bare"),
                          .command = call->command.data,
                          .path = call->output,
                          .threads = call->threads};
    double limit = INFINITY;
    double worst;

    LB_TRY(lb_option_number(call, "max-mrd", &limit, report));
    LB_TRY(lb_options_need(call, "max-mrd", limit >= 0, "a number that is not negative", report));
    LB_TRY(lb_option_column(call, &job.column, report));
    if (call->words.count != 2 || (!strcmp(call->words.item[0], "-") && !strcmp(call->words.item[1], "-")))
        return LB_REFUSE(report, "give two files, EXACT and OTHER; one may be - for standard input");

    LB_SCOPED(close_both) lb_source source[2] = {{.maps = &lb_fits_reading}, {.maps = &lb_fits_reading}};
    for (int i = 0; i < 2; i++) {
        source[i].columns = lb_option_text(call, "columns");
        LB_TRY(lb_source_open(&source[i], call->words.item + i, 1, report));
    }

    LB_TRY(lb_stage_compare(&job, source, &worst, report));
    lb_describe(report, "the relative difference reaches %.3g, over the limit of %g", worst, limit);
    return worst > limit ? LB_DIFFERENT : LB_OK;
}

int main(int argc, char **argv) {
    static const lb_tool tool = {
        "compare",
        "[OPTION]... EXACT OTHER",
        "Measure how far one result is from another.",
        "For two maps or flux streams it prints, for each mode, the largest absolute difference (MAD)\n"
        "and that over the exact peak (MRD). RING and NESTED maps may be mixed. For two streams of\n"
        "integrals it prints the absolute and relative error of each mover's I in each row.",
        "compare exact.fits multipoint.fits\n"
        "compare --max-mrd 1e-9 old.fits new.fits && echo same",
        OPTIONS,
        false,
        run};
    return lb_tool_main(&tool, argc, argv);
}
