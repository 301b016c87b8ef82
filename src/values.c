/* values: which numbers does this list stand for? */
#include "base/number.h"
#include "cli/tool.h"
#include "text/output.h"

static const lb_option OPTIONS[] = {{NULL, NULL, NULL, 0}};

static int run(const lb_call *call, lb_report *report) {
    LB_OWNED lb_doubles values = {0};
    for (size_t i = 0; i < call->words.count; i++)
        LB_TRY(lb_list_parse(call->words.item[i], &values, report));

    /* Fifteen digits hide the rounding of a range's steps. */
    LB_OWNED lb_buffer text = {0};
    for (size_t i = 0; i < values.count; i++)
        lb_buffer_print(&text, "%.15g\n", values.item[i]);
    return lb_output_save(call->output, &text, report);
}

int main(int argc, char **argv) {
    static const lb_tool tool = {
        "values",
        "LIST...",
        "Print the numbers of a list, one to a line, for a shell's loop.",
        "A list holds numbers and ranges, with commas between them. FROM:TO:N is N even steps with both\n"
        "ends, and FROM:TO:logN the same in the logarithm. Put -- before a list that starts with a minus.",
        "values pi/8:7pi/8:7\n"
        "for gmu in $(values 1e-14:1e-8:log7); do ...; done",
        OPTIONS,
        true,
        run};
    return lb_tool_main(&tool, argc, argv);
}
