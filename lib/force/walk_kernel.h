/* The inner loop of a polygon's self-force. A vertex of the worldsheet, where kink k of the observer's mover
 * meets kink l of the other, is seen along one curve. The kernel follows that curve through every cell of the
 * worldsheet, for several l side by side. walk_kernel.c is compiled once for each vector path. */
#ifndef LB_FORCE_WALK_KERNEL_H
#define LB_FORCE_WALK_KERNEL_H

#include "base/simd.h"
#include "force/spinor.h"

/* The logarithms of a vertex, ln <lambda x>, for the four segments x that meet in it. Only their differences
 * count. */
enum { LB_OWN_AFTER, LB_OTHER_AFTER, LB_OTHER_BEFORE, LB_OWN_BEFORE, LB_VERTEX_LOGS };

typedef struct {
    double complex bracket[LB_VERTEX_LOGS];   /* <lambda x> where the curve starts; none is 0 */
    double complex log[LB_VERTEX_LOGS];       /* its logarithm */
    lb_generator coefficient[LB_VERTEX_LOGS]; /* of each logarithm less that of LB_OWN_AFTER */
    double first_phase; /* set by the kernel: Im log[LB_OWN_AFTER], just after the start */
} lb_vertex;

/* The vertices of one kink k. */
typedef struct {
    const lb_spinor *own; /* the observer's mover, from the segment that starts at the kink, for one period */
    const lb_spinor *other; /* the other mover, for two periods */
    size_t own_count, other_count;
    lb_vertex *vertex; /* by l */
    bool with_moments;

    /* A curve came so close to a logarithm's zero that rounding may have chosen the side on which it passed.
     */
    bool marginal;
} lb_vertex_row;

/* The kernel's work space, in doubles for each segment of the observer's mover. It must be aligned to 64
 * bytes. */
enum { LB_WALK_WORK = 2 * 12 * 8 };

typedef struct {
    /* Adds the row's effect on each later segment i, to sum[i]. */
    void (*walk)(lb_vertex_row *row, double *work, lb_segment_generator *sum);
} lb_walk_kernel;

extern const lb_walk_kernel lb_walk_kernel_portable, lb_walk_kernel_avx2, lb_walk_kernel_avx512;

/* Floating-point operations for one vertex in one cell, with moments and where the series alone is enough. */
enum { LB_WALK_FLOPS = 590 };

#endif
