/* Loops from users' own tables. Each comes exact, of length 1 and at rest. */
#ifndef LB_TEXT_IMPORT_H
#define LB_TEXT_IMPORT_H

#include "loop/snapshot.h"
#include "text/user_table.h"

int lb_import_movers(const lb_row_form form[2], const lb_table_file file[2], lb_reading reading,
                     lb_loop *loop, lb_report *report) LB_MUST_USE;

int lb_import_snapshot(const lb_table_file *file, lb_snapshot_hints hints, lb_loop *loop,
                       lb_report *report) LB_MUST_USE;

#endif
