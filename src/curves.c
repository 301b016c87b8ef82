/* curves: what does the table look like? */
#include <string.h>

#include "base/number.h"
#include "cli/clean.h"
#include "cli/observing.h"
#include "picture/plot.h"

static const lb_option OPTIONS[] = {
    {"into", "DIR", "write the curves, their axes and their legend there, for gnuplot", 0},
    {"label", "TEXT", "a table's name in the legend; give one for each", LB_REPEATABLE},
    {"column", "NAME", "of a history, a scan or an ensemble: the column to draw, or a vector such as rocket",
     0},
    {"compensate", NULL, "draw a spectrum times m^(4/3)", 0},
    {"x-range", "LOW:HIGH", "the ends of x, either of which may be left out", 0},
    {"y-range", "LOW:HIGH", "the same for y", 0},
    {"over", "FILE", "a curve to lay over them, or lisa", LB_REPEATABLE},
    LB_CURVE_OPTION,
    LB_DURATION_OPTION,
    LB_THRESHOLD_OPTION,
    {"plain", NULL, "without --into: the input is a curve of your own; print it as x and y", 0},
    LB_COLUMNS_OPTION,
    LB_BARE_OPTION,
    {NULL, NULL, NULL, 0},
};

typedef LB_LIST(const char *) texts;

static int list_values(const lb_call *call, const char *name, texts *values, lb_report *report) {
    for (size_t i = 0; i < call->given.count; i++)
        if (!strcmp(call->given.item[i].name, name) && !LB_PUSH(values, call->given.item[i].value))
            return LB_NO_MEMORY(report);
    return LB_OK;
}

static int choose_range(const lb_call *call, const char *name, double ends[2], lb_report *report) {
    LB_OWNED char *text = strdup(lb_option_text(call, name) ? lb_option_text(call, name) : ":");
    if (!text)
        return LB_NO_MEMORY(report);

    char *rest = text;
    for (int i = 0; i < 2; i++) {
        const char *end = rest ? lb_cut(&rest, ':') : "";
        ends[i] = NAN;
        if (*end)
            LB_TRY(lb_about_option(name, lb_number_parse(end, &ends[i], report), report));
    }
    return LB_OK;
}

static int run(const lb_call *call, lb_report *report) {
    LB_TRY(lb_options_need(call, "label compensate x-range y-range over curve duration threshold",
                           lb_option_text(call, "into"), "--into", report));
    if (!lb_option_text(call, "into"))
        return lb_call_print_clean(call, lb_option_text(call, "plain"), report);

    LB_OWNED texts labels = {0};
    LB_OWNED texts overlays = {0};
    LB_TRY(list_values(call, "label", &labels, report));
    LB_TRY(list_values(call, "over", &overlays, report));
    LB_TRY(lb_options_need(call, "curve duration threshold", overlays.count > 0, "--over", report));
    LB_TRY(lb_options_need(call, "label", labels.count == call->words.count, "as many tables as labels",
                           report));

    lb_plot_job job = {.paths = call->words.count ? call->words.item : (char *[]){"-"},
                       .count = call->words.count ? call->words.count : 1,
                       .overlays = overlays.item,
                       .overlay_count = overlays.count,
                       .curve = lb_option_text(call, "curve"),
                       .columns = lb_option_text(call, "columns"),
                       .column = lb_option_text(call, "column"),
                       .compensated = lb_option_text(call, "compensate"),
                       .directory = lb_option_text(call, "into")};
    job.labels = labels.count ? labels.item : (const char *const *)job.paths;
    LB_TRY(choose_range(call, "x-range", job.range[0], report));
    LB_TRY(choose_range(call, "y-range", job.range[1], report));
    LB_TRY(lb_option_run(call, &job.observation, report));
    return lb_plot_tables(&job, report);
}

int main(int argc, char **argv) {
    static const lb_tool tool = {
        "curves",
        "[OPTION]... [TABLE]...",
        "Make tables of results ready for a plotting program.",
        "It knows our tables by their columns, however they have been saved since. Without --into it prints\n"
        "one in clean form. The plot pipeline draws what --into writes.",
        "curves saved_by_a_spreadsheet.csv\n"
        "curves omega.tsv --over lisa --into picture",
        OPTIONS,
        false,
        run};
    return lb_tool_main(&tool, argc, argv);
}
