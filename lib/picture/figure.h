/* Curves with their axes and legend, written for pipelines/gnuplot/curves.gp. */
#ifndef LB_PICTURE_FIGURE_H
#define LB_PICTURE_FIGURE_H

#include "base/buffer.h"

enum { LB_TITLE_SIZE = 120 };

/* For a string, `low` is z. */
typedef struct {
    double x, y, low, high;
} lb_point;

typedef enum { LB_LINE, LB_LINE_WITH_POINTS, LB_MARKS, LB_DASHES } lb_curve_style;

typedef struct {
    LB_LIST(lb_point) points; /* a NaN in y breaks the line */
    char title[LB_TITLE_SIZE];
    lb_curve_style style;
} lb_drawn_curve;

typedef struct {
    char name[LB_TITLE_SIZE];
    bool logarithmic; /* if the values span enough */
    double given[2];  /* by --range, or NaN */
    double low, high; /* of the data */
} lb_axis;

/* Start from {0}, with the axes' given ends set. Users' own curves have the style LB_DASHES. */
typedef struct {
    LB_LIST(lb_drawn_curve) curves;
    lb_axis x, y;
    const char *kind;
    bool from_zero, is_string, failed;
    lb_drawn_curve lost; /* takes the points once memory has run out */
} lb_figure;

void lb_figure_free(lb_figure *figure);

/* The curve of this title, which is made if there is none. It is valid until the next call. */
lb_drawn_curve *lb_figure_curve(lb_figure *figure, const char *title, lb_curve_style style);
void lb_figure_add(lb_figure *figure, lb_drawn_curve *curve, lb_point point);

void lb_figure_name_axes(lb_figure *figure, const char *x, bool log_x, const char *y, bool log_y);

/* Fits the axes to the curves, and finds room for the legend. Then it prints the curves and gnuplot's
 * settings. */
int lb_figure_print(lb_figure *figure, lb_buffer *data, lb_buffer *settings, lb_report *report) LB_MUST_USE;

/* Sets a gnuplot variable to a text that gnuplot cannot take for a command. */
void lb_print_text_setting(lb_buffer *settings, const char *name, const char *text);

#endif
