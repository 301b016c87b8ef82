/* Columns such as `loop` or `id`, which may part a table into several things. */
#ifndef LB_TABLE_PARTS_H
#define LB_TABLE_PARTS_H

#include "table/values.h"

/* Sets the table's labels, or refuses them if the reader wants one thing. */
int lb_table_find_parts(lb_table_lines *lines, const lb_table_reader *reader, lb_table *table,
                        lb_report *report) LB_MUST_USE;

#endif
