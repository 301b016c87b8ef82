/* One cell of a user's table as a number. Beyond what an option takes, a cell may have a decimal comma, an
 * exponent as Fortran writes it when it has three digits (1.5-120), or an exact expression as Mathematica
 * writes it: (2*Pi)/3, -1/2*Sqrt[3], (1 + Sqrt[5])/4. */
#ifndef LB_TABLE_CELL_H
#define LB_TABLE_CELL_H

#include <stdbool.h>

/* True if the whole cell is one finite number. */
bool lb_cell_read(const char *cell, double *value);

/* True for a number, and for what may be a failed attempt at one. A title or a column's name is neither. */
bool lb_cell_looks_numeric(const char *cell);

/* True if the text starts with #N/A, #DIV/0! or the like, which is a failed cell and no comment. */
bool lb_cell_is_spreadsheet_error(const char *text);

/* 12:30:45.6, as 12 + 30 / 60 + 45.6 / 3600. */
bool lb_cell_read_sexagesimal(const char *cell, double *value);

#endif
