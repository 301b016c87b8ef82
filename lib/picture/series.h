/* The curves that each kind of table is drawn as. */
#ifndef LB_PICTURE_SERIES_H
#define LB_PICTURE_SERIES_H

#include "picture/figure.h"
#include "picture/results.h"

/* Tables of one kind, each with a label for the legend. */
typedef struct {
    const lb_result_table *table;
    const char *const *label;
    size_t count;
    bool compensated; /* a spectrum is drawn times m^(4/3) */
} lb_drawing;

/* Any kind but a scan. */
int lb_draw_tables(const lb_drawing *drawing, lb_figure *figure, lb_report *report) LB_MUST_USE;

/* The curve of table t that has this name. With several tables, its title starts with the table's label. */
lb_drawn_curve *lb_curve_of_table(const lb_drawing *drawing, size_t t, const char *name, lb_curve_style style,
                                  lb_figure *figure);

/* A column's name as an axis has it, with its unit. */
const char *lb_axis_name_of(const char *column);

/* "30% radiated" */
const char *lb_stage_name(double lost, char text[LB_TITLE_SIZE]);

#endif
