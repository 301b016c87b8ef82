/* How large a loop looks to its own waves, which sets the width of its finest fringes. */
#ifndef LB_LOOP_CHORDS_H
#define LB_LOOP_CHORDS_H

#include "loop/curve.h"
#include "loop/loop.h"

/* Bounds, within a few per cent, on the length of a chord of one mover plus a chord of the other. */
typedef struct {
    double longest;
    lb_vec axis;   /* about along the longest */
    double across; /* the same for their parts across that axis */
} lb_chords;

/* `curve` has those of the smooth movers. False: out of memory. */
bool lb_chords_measure(const lb_loop *loop, const lb_curve curve[2], lb_chords *chords) LB_MUST_USE;

#endif
