/* The points of one shifted line for one mode. They do not depend on the direction, and are
 * computed when first asked for, so a mode of 10^12 costs no more than the stretches in use. */
#ifndef LB_POINTS_H
#define LB_POINTS_H

#include "integral/design.h"
#include "integral/kernels.h"

enum { LB_CHUNK = 16 };

typedef struct {
    const lb_curve *curve;
    const lb_kernels *kernels;
    double mode, least_mode; /* it serves these and the modes between */
    int values;
    lb_design design;
    lb_rung rung;
    double damping; /* the weight's size is at most exp(gain - damping (d - skew)^2) at distance d */
    double gain;
    double width;   /* of that Gaussian */
    double stretch; /* |a'| on the line exceeds 1 by at most this */
    double reach;   /* points whose tangent is farther than this from k are negligible */
    lb_multiplier *multiplier;
    lb_point **chunk;
    LB_LIST(size_t) built;
} lb_point_table;

/* `growth` bounds 2 pi m rung.growth wherever the table will be used. */
bool lb_point_table_init(lb_point_table *table, const lb_curve *curve, const lb_kernels *kernels,
                         double least_mode, double mode, int values, lb_design design, double accuracy,
                         double growth) LB_MUST_USE;
void lb_point_table_free(lb_point_table *table);
/* Frees the points, and with them every pointer handed out. */
void lb_point_table_forget(lb_point_table *table);

const lb_point *lb_point_table_build(lb_point_table *table, size_t index);

/* Point j, for -points <= j < 2 points; NULL: out of memory. */
static inline const lb_point *lb_point_table_at(lb_point_table *table, int64_t j) {
    const int64_t n = table->design.points;
    if (j < 0)
        j += n;
    else if (j >= n)
        j -= n;

    const size_t index = (size_t)j;
    const lb_point *chunk = table->chunk[index / LB_CHUNK];
    return chunk ? chunk + index % LB_CHUNK : lb_point_table_build(table, index);
}

#endif
