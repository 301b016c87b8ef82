#include "text/printer.h"

#include <string.h>

enum { FLUSH_AT = 1 << 16 };

int lb_printer_open(lb_printer *printer, const char *path, bool bare, lb_report *report) {
    printer->bare = bare;
    return lb_output_open(&printer->output, path, false, report);
}

void lb_printer_start(lb_printer *printer, const char *kind, const char *history, const char *notes,
                      const char *columns) {
    lb_table_start(&printer->text, kind, history, notes, printer->bare ? "" : columns);
    if (!printer->bare || printer->text.failed)
        return;

    printer->text.size--; /* the empty line of names */
    lb_buffer_print(&printer->text, "# columns: %s\n", columns);
}

int lb_printer_row(lb_printer *printer, const double *values, size_t count, lb_report *report) {
    lb_table_row(&printer->text, values, count);
    return printer->text.size > FLUSH_AT ? lb_output_flush(&printer->output, &printer->text, report) : LB_OK;
}

void lb_printer_word(lb_printer *printer, const char *word) {
    const bool quoted = !*word || word[strcspn(word, "\"#\t\n\r")];
    lb_buffer_add(&printer->text, "\"", quoted);

    for (const char *c = word; *c; c++) {
        if (*c == '\t' || *c == '\n' || *c == '\r')
            lb_buffer_print(&printer->text, "\\%03o", *c);
        else if (*c == '"')
            lb_buffer_add(&printer->text, "\"\"", 2);
        else
            lb_buffer_add(&printer->text, c, 1);
    }

    lb_buffer_print(&printer->text, quoted ? "\"\t" : "\t");
}

int lb_printer_finish(lb_printer *printer, lb_report *report) {
    LB_TRY(lb_output_flush(&printer->output, &printer->text, report));
    return lb_output_commit(&printer->output, report);
}

void lb_printer_close(lb_printer *printer) {
    lb_output_close(&printer->output);
    free(printer->text.data);
    printer->text = (lb_buffer){0};
}
