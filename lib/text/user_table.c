#include "text/user_table.h"

#include "text/heading.h"
#include "text/input.h"

void lb_say_inferred(const char *name, const char *role, const char *inferred, lb_buffer *history,
                     const lb_report *report) {
    if (!*inferred)
        return;
    lb_notice(report, "%.200s: %s", name, inferred);

    LB_OWNED lb_buffer line = {0};
    lb_buffer_print(&line, "# %s: %s", role, inferred);
    if (history)
        lb_history_add(history, lb_buffer_text(&line));
}

int lb_table_read(const lb_table_file *file, lb_table_reader reader, lb_table *table, lb_report *report) {
    LB_SCOPED(lb_input_close) lb_input input = {0};
    LB_TRY(lb_input_open(&input, file->path, report));

    char *bytes;
    size_t size;
    LB_TRY(lb_within(report, lb_input_all(&input, &bytes, &size, report), input.name));
    if (size == 0)
        return LB_REFUSE(report, "%.200s: it is empty, and has no rows", input.name);

    reader.columns = file->columns;
    LB_TRY(lb_within(report, lb_table_parse(bytes, size, &reader, table, report), input.name));
    if (file->continues_history)
        lb_table_note(table, "history", file->history);
    lb_say_inferred(input.name, file->role, lb_buffer_text(&table->inferred), file->history, report);
    return LB_OK;
}
