/* A user's table, from a file. */
#ifndef LB_TEXT_USER_TABLE_H
#define LB_TEXT_USER_TABLE_H

#include "table/table.h"

typedef struct {
    const char *path;    /* NULL or "-" for standard input */
    const char *columns; /* the text of --columns, or NULL */

    /* Unless it is NULL, it gets a line with whatever was inferred, which starts with # and with `role`. */
    lb_buffer *history;
    const char *role;
    bool continues_history; /* the commands that made the table go before that line */
} lb_table_file;

static inline const char *lb_table_file_name(const lb_table_file *file) {
    return file->path ? file->path : "standard input";
}

/* Messages and the one notice name the file. */
int lb_table_read(const lb_table_file *file, lb_table_reader reader, lb_table *table,
                  lb_report *report) LB_MUST_USE;

/* Says what was inferred of a file, and adds it to the history, unless that is NULL. */
void lb_say_inferred(const char *name, const char *role, const char *inferred, lb_buffer *history,
                     const lb_report *report);

#endif
