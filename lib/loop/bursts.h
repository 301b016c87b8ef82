/* What `centers --cusps` lists and `waveform --dir cusp:N` looks at: a smooth loop's cusps and pseudocusps,
 * or else its kinks. */
#ifndef LB_LOOP_BURSTS_H
#define LB_LOOP_BURSTS_H

#include "loop/cusps.h"

typedef struct {
    /* Of a kink: its own z and -1 for the other mover's, and the tangents on its two sides. A kink beams
     * along the other mover's tangents. If that is smooth, the direction is the one nearest to the middle of
     * the kink's own two; in a polygon it is that middle itself. */
    lb_cusp place;
    int kinked_side; /* -1 for a cusp or pseudocusp */
    double z[2];     /* the two points that radiate together; for a kink, the other mover's nearest to the
                        direction */
} lb_burst;
typedef LB_LIST(lb_burst) lb_bursts;

int lb_bursts_find(const lb_loop *loop, lb_bursts *bursts, lb_report *report) LB_MUST_USE;

/* Row `number` of centers --cusps, from 1. One that is no cusp gets a notice. */
int lb_burst_numbered(const lb_loop *loop, int64_t number, lb_burst *burst, lb_report *report) LB_MUST_USE;

/* The z at which a smooth mover's tangent is nearest to k. */
double lb_nearest_tangent(const lb_mover *mover, lb_vec k);

/* The retarded time, in [0, 1/2), at which the two points are seen together in the direction k. */
double lb_arrival_time(const lb_loop *loop, const double z[2], lb_vec k);

#endif
