/* Whether a snapshot's rows are one closed string at one time. */
#ifndef LB_LOOP_CONTINUITY_H
#define LB_LOOP_CONTINUITY_H

#include "loop/rows.h"

/* Moves each point by whole sides of a periodic box, to lie next to the one before it. A side of 0 is not
 * periodic. It refuses a string that winds round the box. */
int lb_string_unwrap(lb_string_point *points, size_t count, lb_vec box, lb_report *report) LB_MUST_USE;

/* Refuses rows that jump or are out of order, and names the first. `rounding` is that of the positions. If
 * the user has said that the rows are `corners`, only a warning is given, since a polygon may have any sides.
 */
int lb_string_check(const lb_string_point *points, size_t count, double rounding, bool corners,
                    lb_report *report) LB_MUST_USE;

#endif
