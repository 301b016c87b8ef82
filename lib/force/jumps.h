/* Where a polygon crosses itself, the angle that the observer has swept round the source diamond jumps by a
 * full turn. Every crossing counts, however small the piece that it would cut off. */
#ifndef LB_FORCE_JUMPS_H
#define LB_FORCE_JUMPS_H

#include "force/spinor.h"
#include "loop/loop.h"

/* Adds to sum[side][i] for each segment of both movers. It sets *marginal if a crossing is so near the edge
 * of a diamond, or so nearly a touch, that rounding may have decided it. */
int lb_add_crossing_force(const lb_loop *loop, lb_segment_generator *const sum[2], bool *marginal,
                          lb_report *report) LB_MUST_USE;

#endif
