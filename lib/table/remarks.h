/* Units that stand apart from the names: in a row of their own, in an ECSV header, or in a statement. */
#ifndef LB_TABLE_REMARKS_H
#define LB_TABLE_REMARKS_H

#include "table/columns.h"

/* False if the line is no row of units. */
bool lb_take_units_row(lb_table_lines *lines, const lb_table_line *line, const lb_table_reader *reader,
                       lb_table_header *header);

/* ECSV's units, statements such as "angles in degrees" or "f in mHz", and "H0 = 67.4". */
void lb_take_stated_units(const lb_table_lines *lines, const lb_table_reader *reader,
                          lb_table_header *header);

#endif
