/* Where the two tangent curves of a smooth loop meet (cusps) or come closest (pseudocusps). */
#ifndef LB_CUSPS_H
#define LB_CUSPS_H

#include "loop/loop.h"

typedef enum {
    LB_APART,     /* a pseudocusp */
    LB_CROSSING,  /* an ordinary cusp */
    LB_TOUCHING,  /* a cusp where the curves are tangent */
    LB_STALLED,   /* a cusp where one mover has a'' = 0 */
    LB_COINCIDENT /* one point of curves that are the same */
} lb_contact;

typedef struct {
    lb_contact contact;
    double z[2];
    lb_vec tangent[2], bend[2], direction;
    double separation;  /* |a-' - a+'| */
    double angle;       /* between the curves, in [0, pi / 2] */
    double coefficient; /* C in P_m -> C m^(-4/3); 0 if apart, infinite unless crossing */
} lb_cusp;
typedef LB_LIST(lb_cusp) lb_cusps;

/* Every local minimum of the separation: cusps in the order of z-, then pseudocusps, closest first.
 * A loop with a kinked mover has none. */
int lb_cusps_find(const lb_loop *loop, lb_cusps *cusps, lb_report *report) LB_MUST_USE;

#endif
