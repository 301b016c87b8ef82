/* What `centers --cusps` lists and `waveform --dir cusp:N` looks at: a smooth loop's cusps and pseudocusps,
 * or else its kinks. */
#ifndef LB_LOOP_BURSTS_H
#define LB_LOOP_BURSTS_H

#include "loop/cusps.h"

typedef struct {
    /* Of a kink: its own z and -1 for the other mover's, the tangents on its two sides, and the middle of
     * their fan. */
    lb_cusp place;
    int kinked_side; /* -1 for a cusp or pseudocusp */
    double z[2];     /* the two points that radiate together; for a kink, the other mover's nearest to the
                        direction */
} lb_burst;
typedef LB_LIST(lb_burst) lb_bursts;

int lb_bursts_find(const lb_loop *loop, lb_bursts *bursts, lb_report *report) LB_MUST_USE;

/* The retarded time, in [0, 1/2), at which the two points are seen together in the direction k. */
double lb_arrival_time(const lb_loop *loop, const double z[2], lb_vec k);

#endif
