/* The string at one time: positions and velocities along it. With x(t, sigma) = (a-(t - sigma) + a+(t +
 * sigma)) / 2, the movers' tangents are a+' = v + dx/dsigma and a-' = v - dx/dsigma, where dsigma = |dx| /
 * sqrt(1 - v^2). */
#ifndef LB_LOOP_SNAPSHOT_H
#define LB_LOOP_SNAPSHOT_H

#include "loop/rows.h"

typedef LB_LIST(lb_string_point) lb_string_points;

/* What is known of a snapshot beyond its numbers. Start from {0}. */
typedef struct {
    lb_reading reading; /* by the user's word */
    lb_reading noted;   /* by the table's own */
    lb_vec box;         /* the sides of a periodic box, or 0 */
} lb_snapshot_hints;

/* The points are in order along the string. On a polygon they are its corners, each with the velocity of the
 * segment that starts there. The loop comes exact, of length 1 and at rest. The points are left unwrapped. */
int lb_loop_of_snapshot(lb_loop *loop, lb_string_point *points, size_t count, lb_snapshot_hints hints,
                        lb_report *report) LB_MUST_USE;

/* Replaces the list by the loop at this time: `samples` even steps of sigma if it has a smooth mover, and
 * each kink. 0 samples asks for enough to hold every harmonic. False: out of memory. */
bool lb_loop_snapshot(const lb_loop *loop, double time, size_t samples, lb_string_points *points) LB_MUST_USE;

#endif
