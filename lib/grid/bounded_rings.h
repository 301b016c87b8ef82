/* Rings for one mode of a smooth loop, from a bound on their error: the flux's size in complex directions
 * says how quickly its harmonics fall. They need no trials, and have as few as a third of the nodes that the
 * loop's chords alone would ask for. docs/methods.md derives the bound, under "Bounded rings". */
#ifndef LB_BOUNDED_RINGS_H
#define LB_BOUNDED_RINGS_H

#include "integral/kernels.h"
#include "loop/shape.h"
#include "sky/rings.h"

/* True if finding the bound costs far less than the sum itself. */
bool lb_rings_can_be_bounded(const lb_shape *shape, double mode);

/* Rings whose error in P and pdot is below `allowed`, where `accuracy` is about the log of P over that. Their
 * degrees are infinite if the bound is of no use. False: out of memory. */
bool lb_rings_bound(const lb_shape *shape, const lb_kernels *kernels, double mode, double allowed,
                    double accuracy, lb_rings *rings) LB_MUST_USE;

/* Coarser rings, whose bound on the error is larger by the given number of e-foldings. */
lb_rings lb_rings_loosen(const lb_rings *rings, const lb_shape *shape, double mode, double e_foldings);

#endif
