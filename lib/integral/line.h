/* The trapezoid rule on a line above the real axis, which is exact at a cost that does not grow with
 * the mode: lifting the line damps the integrand everywhere but near the centres.
 *
 * Work narrows in three steps: select the points for a patch of sky, focus on a few directions in
 * it, and sum. */
#ifndef LB_LINE_H
#define LB_LINE_H

#include "integral/points.h"

/* Where a'' is small the live stretch is long, and a higher, coarser line serves for it.
 * Level n is 2^n times as high. */
enum { LB_LEVELS = 10 };

typedef struct {
    int level;
    size_t first, count;
} lb_span;
typedef LB_LIST(lb_span) lb_spans;

/* Start from {0}. */
typedef struct {
    double accuracy;
    double cut; /* the aliases and the dropped points together are below this */
    lb_point_table table[LB_LEVELS];
    lb_stretches stretches;
    LB_LIST(const lb_point *) points;
    lb_spans selected, live;
} lb_line;

/* The line's aliases and dropped points are below exp(-accuracy) for each mode from least_mode to mode.
 * lb_line_bound and lb_line_sum are for `mode` alone. */
bool lb_line_init(lb_line *line, const lb_curve *curve, const lb_kernels *kernels, double least_mode,
                  double mode, int values, double accuracy) LB_MUST_USE;
void lb_line_free(lb_line *line);

/* For directions within `radius` of k. False: out of memory. */
bool lb_line_select(lb_line *line, lb_vec k, double radius) LB_MUST_USE;
/* For some of those directions. */
void lb_line_focus(lb_line *line, lb_vec k, double radius);
/* A bound on the part of I across the directions in focus, which are given again. */
double lb_line_bound(const lb_line *line, lb_vec k, double radius);
void lb_line_sum(const lb_line *line, const lb_lanes *k, lb_lane_integrals *out);

/* The accuracy that keeps the power in the beam of this mode of curve->mover within the tolerance. */
double lb_line_accuracy(double mode, double tolerance);

#endif
