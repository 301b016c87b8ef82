/* Gauss-Legendre rings with even steps in phi, less the dark parts. With n rings it integrates
 * spherical harmonics below degree 2n, so it converges exponentially for a beam of any mode; leaving out
 * what is dark keeps the number of directions from growing with the mode. */
#ifndef LB_RINGS_H
#define LB_RINGS_H

#include "sky/reach.h"

/* Directions come in compact tiles. `accuracy` is minus the log of the error aimed at. */
int lb_rings_visit(const lb_reach *reach, size_t rings, double accuracy,
                   const lb_visitor *visitor) LB_MUST_USE;

/* A number of rings that is enough for any loop of this size, fringes and all. */
double lb_rings_enough(const lb_loop *loop, double mode, double accuracy);

#endif
