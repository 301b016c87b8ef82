/* The part of a polygon's self-force that comes from the vertices of its worldsheet. It is the whole force,
 * but for the jumps where the string crosses itself; see jumps.h. */
#ifndef LB_FORCE_VERTICES_H
#define LB_FORCE_VERTICES_H

#include "base/simd.h"
#include "force/spinor.h"
#include "loop/loop.h"

typedef struct {
    const lb_loop *loop; /* no two successive segments are parallel */
    int side;            /* the mover that feels the force */
    size_t first, count; /* its kinks whose vertices are taken */
    bool with_moments;
    lb_simd simd;
} lb_vertex_task;

/* Adds to sum[i] for each segment of that mover. It sets *marginal if the string touches itself so exactly
 * that rounding may have chosen the side on which it passes. */
int lb_add_vertex_force(const lb_vertex_task *task, lb_segment_generator *sum, bool *marginal,
                        lb_report *report) LB_MUST_USE;

#endif
