/* Where a loop meets itself. At time t = (u + v) / 2 the points sigma and sigma + d are in one place if
 *     a-(u) - a-(u - d) = a+(v + d) - a+(v).
 * docs/methods.md describes the search, under "Crossings". */
#ifndef LB_LOOP_CROSSINGS_H
#define LB_LOOP_CROSSINGS_H

#include "loop/loop.h"

typedef struct {
    double time;            /* in [0, 1/2) */
    double length_fraction; /* d, at most 1/2 */
    double z[2];            /* u and v, each in [0, 1) to rounding */
    lb_vec position;
} lb_crossing;
typedef LB_LIST(lb_crossing) lb_crossings;

/* The crossings of one period, by time, but for those that cut off less than `least_fraction` of the energy
 * in the loop's rest frame. A polygon may be moving, with both movers failing to close by its velocity.
 * Fails, with the reason, for a loop that touches itself along a line or all at once. */
int lb_crossings_find(const lb_loop *loop, double least_fraction, lb_crossings *crossings,
                      lb_report *report) LB_MUST_USE;

/* As lb_crossings_find, but it leaves only the earliest crossing, or none. */
int lb_crossings_find_first(const lb_loop *loop, double least_fraction, lb_crossings *crossings,
                            lb_report *report) LB_MUST_USE;

#endif
