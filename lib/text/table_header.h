/* The table reader's second step. Before any value is read, it settles where the rows begin, what parts their
 * fields, and which field is which column. docs/formats.md gives the rules, under "Any table". */
#ifndef LB_TEXT_TABLE_HEADER_H
#define LB_TEXT_TABLE_HEADER_H

#include "text/table_lines.h"
#include "text/table_names.h"

typedef struct {
    size_t first_row;  /* its place among the lines */
    size_t names_line; /* the place of the line that names the columns, or SIZE_MAX */
    char separator;
    lb_table_layout layout;

    /* A row may lack fields from this place on, and the last of them may be several words: they hold remarks.
     */
    size_t first_remark;

    double stated_rows; /* by a count above the rows, or -1 */
    size_t count_line;  /* its number */
} lb_table_header;

/* `fields` is work space. */
int lb_table_header_settle(const lb_table_lines *lines, lb_table_forms forms, lb_fields *fields,
                           lb_table_header *header, lb_report *report) LB_MUST_USE;

/* Splits a row as the header has settled. */
void lb_table_row_split(const lb_table_header *header, const char *row, lb_fields *fields);

/* Splits a line above the rows into one name or unit for each of `width` fields, if that can be done. */
bool lb_table_line_names(const lb_table_line *line, lb_table_forms forms, size_t width, lb_fields *names);

#endif
