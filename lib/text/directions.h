/* Users' tables of directions. */
#ifndef LB_TEXT_DIRECTIONS_H
#define LB_TEXT_DIRECTIONS_H

#include "sky/direction.h"
#include "text/user_table.h"

/* Appends theta and phi of each row. */
int lb_directions_read(const lb_table_file *file, lb_doubles *angles, lb_report *report) LB_MUST_USE;

#endif
