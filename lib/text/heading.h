/* How our files begin: their kind, version and history. Also the rows of the tables that we write. */
#ifndef LB_HEADING_H
#define LB_HEADING_H

#include "base/buffer.h"

/* Files are told apart by their first LB_SNIFF bytes. */
enum { LB_SNIFF = 8 };
#define LB_MAGIC "\x89LBM\r\n\x1a\n"
typedef enum { LB_FORMAT_TEXT, LB_FORMAT_BINARY, LB_FORMAT_FITS } lb_format;
lb_format lb_format_of(const char *bytes, size_t size);

/* The comment lines of the kind, version, history and units. `history` holds one command to a line. */
void lb_heading_print(lb_buffer *text, const char *kind, int version, const char *history);
void lb_history_add(lb_buffer *history, const char *command);
int lb_version_check(const char *text, int newest, lb_report *report) LB_MUST_USE;

/* The opening lines of a table that is not a stream, down to the names of its columns. */
void lb_table_start(lb_buffer *text, const char *kind, const char *history, const char *notes,
                    const char *columns);
void lb_table_row(lb_buffer *text, const double *values, size_t count);

/* Each of the lines, after a prefix. */
void lb_print_lines(lb_buffer *text, const char *prefix, const char *lines);

#endif
