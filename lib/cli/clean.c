#include "cli/clean.h"

#include "picture/overlays.h"
#include "picture/results.h"

int lb_call_print_clean(const lb_call *call, bool is_users_curve, lb_report *report) {
    const char *path;
    const char *columns = lb_option_text(call, "columns");
    const bool bare = lb_option_text(call, "bare");
    LB_TRY(lb_call_input(call, &path, report));

    LB_SCOPED(lb_result_table_free) lb_result_table table = {0};
    if (is_users_curve)
        return lb_print_users_curve(&(lb_table_file){path, columns, &table.history, "the curve"},
                                    call->output, bare, report);
    LB_TRY(lb_result_table_read(path, columns, lb_option_text(call, "column"), &table, report));
    return lb_result_table_print(&table, call->output, bare, report);
}
