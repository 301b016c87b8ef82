/* How fine a grid of rings must be for a mode's fringes.
 *
 * Two live centres of a mover interfere, with wave vector 2 pi m times the chord between them. On the
 * whole they add nothing to a sum over the sky, but a grid aliases them. It is enough to resolve them
 * along one of the grid's two axes; and where they are far finer than the beam, turned copies of the grid
 * cancel them at a cost that does not grow with the mode. */
#ifndef LB_FRINGES_H
#define LB_FRINGES_H

#include "sky/rings.h"

/* Widens the grid, which comes fitted to the beam alone. Both movers are smooth. The result is an
 * estimate, to be checked by trial. */
int lb_fringes_widen(const lb_reach *reach, lb_rings *grid, lb_report *report) LB_MUST_USE;

/* The nominal cost of the search. `lit_nodes` is the rings' number of lit nodes over the product of their
 * degrees. */
double lb_fringes_seconds(const lb_reach *reach, double lit_nodes);

#endif
