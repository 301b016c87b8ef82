/* Users' curves against frequency: a detector's noise, a background, or anything to be drawn. */
#ifndef LB_TEXT_CURVES_H
#define LB_TEXT_CURVES_H

#include "detect/detector.h"
#include "text/user_table.h"

/* `curve` is the word of --curve. If it is NULL, the header must say what the file holds. */
int lb_detector_read(const lb_table_file *file, const char *curve, lb_detector *detector,
                     lb_report *report) LB_MUST_USE;

/* A table from `background`. */
typedef LB_LIST(lb_background_row) lb_background_rows;
int lb_background_rows_read(const lb_table_file *file, lb_background_rows *rows,
                            lb_report *report) LB_MUST_USE;

/* Rows of x and y, in which a strain has become Omega h^2. Cells may be NaN or infinite. */
int lb_drawn_curves_read(const lb_table_file *file, lb_table *table, lb_report *report) LB_MUST_USE;

#endif
