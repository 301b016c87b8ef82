/* The roles of the lines above the rows: names, units, a count, or remarks. */
#ifndef LB_TABLE_HEADER_H
#define LB_TABLE_HEADER_H

#include "table/columns.h"

/* Gives each line above the rows its role. That may move the first row, and join wrapped ones. */
int lb_table_header_find(lb_table_lines *lines, const lb_table_reader *reader, lb_table_header *header,
                         lb_report *report) LB_MUST_USE;

/* False unless the line has a name for each column, and no number. */
bool lb_line_as_names(lb_table_lines *lines, const lb_table_line *line, const lb_table_reader *reader,
                      lb_table_header *names);

#endif
