/* Where a polygon crosses itself, the angle that the observer has swept round the source diamond jumps by a
 * full turn. Every crossing counts, however small the piece that it would cut off. */
#ifndef LB_FORCE_JUMPS_H
#define LB_FORCE_JUMPS_H

#include "force/spinor.h"
#include "loop/loop.h"

typedef struct {
    /* A crossing is so near the edge of a diamond, or so nearly a touch, that rounding may have decided it.
     */
    bool marginal;

    /* The crossings found, each as +1 or -1 by the handedness of its four tangents; see linking.h. */
    int64_t signed_count;

    /* What the rounding of their places may add to P. It is large where two diamonds nearly touch along a
     * line, and both movers share it. */
    double rounding;
} lb_crossing_tally;

/* Adds to sum[side][i] for each segment of both movers. */
int lb_add_crossing_force(const lb_loop *loop, lb_segment_generator *const sum[2], lb_crossing_tally *tally,
                          lb_report *report) LB_MUST_USE;

#endif
