/* A mover cut into pieces, under a binary tree of boxes, for the search for crossings. A kinked mover's
 * pieces are its segments, and it need not close: the loop may be moving. */
#ifndef LB_LOOP_SPANS_H
#define LB_LOOP_SPANS_H

#include "loop/mover.h"

/* A stretch of z, with a box that holds a(z) over it. */
typedef struct {
    double low, high;
    lb_vec centre, half_width;
    uint32_t first, last; /* its pieces */
    uint32_t node;        /* in the tree, while it has several pieces */
    int32_t period;       /* by which it is shifted from the pieces themselves */
} lb_span;

typedef struct {
    double z;
    lb_vec start, tangent; /* at z */
    double curvature;      /* a bound on |a''| within it */
    double turned;         /* a bound on the length of the tangent curve before it, and on any kink at z */
} lb_piece_of_mover;

/* Start from {0}. */
typedef struct {
    const lb_mover *mover;
    size_t count;
    lb_piece_of_mover *piece; /* [count + 1]; the last is the first again, a period later */
    double curvature;         /* a bound on |a''| anywhere */
    lb_vec drift;             /* a(z + 1) - a(z) */
    lb_span *tree;
} lb_spans;

bool lb_spans_init(lb_spans *spans, const lb_mover *mover) LB_MUST_USE;
void lb_spans_free(lb_spans *spans);

/* The whole of one period. */
lb_span lb_spans_root(const lb_spans *spans, int period);
void lb_span_split(const lb_spans *spans, const lb_span *span, lb_span halves[2]);

/* a and a' at z, on or near a span of one piece. A segment is continued straight on. */
void lb_span_at(const lb_spans *spans, const lb_span *span, double z, lb_vec *position, lb_vec *tangent);

/* A bound on |a''| from a span of one piece to a point within `reach` of all of it. */
static inline double lb_spans_curvature(const lb_spans *spans, const lb_span *span, double reach) {
    if (reach * (double)spans->count > 1)
        return spans->curvature;

    const size_t before = (span->first + spans->count - 1) % spans->count;
    const double neighbours = lb_max(spans->piece[before].curvature, spans->piece[span->first + 1].curvature);
    return lb_max(spans->piece[span->first].curvature, neighbours);
}

/* A set that holds the mean of a' from any z in one span to any later z in another: all that is within
 * `radius` of the line from `from` to `to`. */
typedef struct {
    lb_vec from, to;
    double radius;
    bool straight; /* both spans lie in the same segment */
} lb_capsule;
lb_capsule lb_spans_mean_tangent(const lb_spans *spans, const lb_span *earlier, const lb_span *later);

#endif
