/* Writes a table of results, a row at a time. */
#ifndef LB_TEXT_PRINTER_H
#define LB_TEXT_PRINTER_H

#include "text/heading.h"
#include "text/output.h"

/* Start from {0}. A caller may add cells of its own to `text`, each with its tab, before a row. */
typedef struct {
    lb_output output;
    lb_buffer text;
    bool bare; /* the names of the columns go in a comment, for readers that take only numbers */
} lb_printer;

int lb_printer_open(lb_printer *printer, const char *path, bool bare, lb_report *report) LB_MUST_USE;

/* `notes` holds one "key: value" to a line, and `columns` the names with blanks between them. */
void lb_printer_start(lb_printer *printer, const char *kind, const char *history, const char *notes,
                      const char *columns);
int lb_printer_row(lb_printer *printer, const double *values, size_t count, lb_report *report) LB_MUST_USE;

/* A cell of users' text and its tab. It is quoted, as in CSV, if it could be taken for anything else. */
void lb_printer_word(lb_printer *printer, const char *word);

int lb_printer_finish(lb_printer *printer, lb_report *report) LB_MUST_USE;
/* Discards a table that was not finished. */
void lb_printer_close(lb_printer *printer);

#endif
