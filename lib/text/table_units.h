/* The table reader's third step: the unit of each column. It may follow the column's name, or stand in a row
 * of its own, in an ECSV header, or in a remark above the table. */
#ifndef LB_TEXT_TABLE_UNITS_H
#define LB_TEXT_TABLE_UNITS_H

#include "text/table_header.h"

/* radians[c] is the unit of a column of angles, or 0 if none is stated. `fields` is work space. */
int lb_table_units_settle(const lb_table_lines *lines, lb_table_forms forms, lb_fields *fields,
                          lb_table_header *header, double radians[LB_TABLE_MAX_COLUMNS],
                          lb_report *report) LB_MUST_USE;

#endif
