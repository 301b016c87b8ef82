/* A check on the search for a polygon's crossings that shares none of its arithmetic.
 *
 * The signed number of a worldsheet's crossings is fixed by topology, and follows from the tangents alone.
 * Both movers' forces use the same list of crossings, so their agreement does not test it.
 * docs/backreaction.md has the formula, under "Knowing a wrong branch". */
#ifndef LB_FORCE_LINKING_H
#define LB_FORCE_LINKING_H

#include "loop/loop.h"

/* What lb_crossing_tally.signed_count must be. False: out of memory. */
bool lb_signed_crossings(const lb_loop *polygon, int64_t *count) LB_MUST_USE;

#endif
