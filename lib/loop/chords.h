/* How large a loop looks to its own waves, which sets the width of its finest fringes. */
#ifndef LB_LOOP_CHORDS_H
#define LB_LOOP_CHORDS_H

#include "loop/curve.h"
#include "loop/loop.h"

/* A bound, within a few per cent, on the length of a chord of one mover plus a chord of the other. `curve`
 * has those of the smooth movers. False: out of memory. */
bool lb_longest_chord(const lb_loop *loop, const lb_curve curve[2], double *longest) LB_MUST_USE;

#endif
