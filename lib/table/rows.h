/* A table's values, by one reading of it. */
#ifndef LB_TABLE_ROWS_H
#define LB_TABLE_ROWS_H

#include "table/header.h"
#include "table/values.h"

/* Fills in a table whose reading is set. */
int lb_table_take_rows(lb_table_lines *lines, const lb_table_header *header, const lb_table_reader *reader,
                       lb_table *table, lb_report *report) LB_MUST_USE;

#endif
