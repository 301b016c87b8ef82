/* What the two halves of the table reader share: table_opening.c finds where the data begin, and table.c
 * reads their rows. */
#ifndef LB_TEXT_TABLE_PARSER_H
#define LB_TEXT_TABLE_PARSER_H

#include "text/table_header.h"

typedef struct {
    lb_table_forms forms;
    lb_table *table;
    lb_fields fields;
    size_t line;

    /* What came before the data. */
    lb_table_layout header; /* its form is NULL if no line has named the columns */
    const char *title;      /* the last line that was neither such a header nor a comment */
    size_t title_line;
    double stated_rows; /* by a leading count, or -1 */
    size_t count_line;

    /* Set by the first row. */
    char separator;
    lb_table_layout layout;
    size_t numbered_line; /* a first row of 0, 1, 2 ..., which may be a header */
    double last_index;

    /* The first line with a decimal point, with a decimal comma, and with a comma that cannot mark thousands.
     */
    size_t point_line, comma_line, sure_comma_line;
} lb_table_parser;

/* Takes a line before the data. It sets the separator and the layout if the line is their first row. */
int lb_table_open(lb_table_parser *parser, const char *line, lb_report *report) LB_MUST_USE;

/* Refuses the line in hand for its number of fields, with the advice that fits. */
int lb_table_refuse_width(const lb_table_parser *parser, size_t fields, size_t wanted, const char *advice,
                          lb_report *report) LB_MUST_USE;

#endif
