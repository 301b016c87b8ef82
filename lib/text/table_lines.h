/* The table reader's first step: a text as lines, each with its comment taken apart. */
#ifndef LB_TEXT_TABLE_LINES_H
#define LB_TEXT_TABLE_LINES_H

#include "text/fields.h"

typedef struct {
    size_t number;
    const char *text;    /* NULL if the line is only a comment */
    const char *comment; /* without its #, or NULL */
} lb_table_line;
typedef LB_LIST(lb_table_line) lb_table_lines;

/* Cuts `text` up. Blank lines and rules of dashes are left out. */
int lb_table_lines_cut(char *text, lb_table_lines *lines, lb_report *report) LB_MUST_USE;

/* The separator that parts a row most cleanly into numbers. `fields` is left split by it. */
char lb_row_separator(const char *row, lb_fields *fields);

#endif
