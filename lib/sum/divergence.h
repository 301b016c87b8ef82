/* Loops whose power over all modes is infinite: part of the string moves at the speed of light for a while.
 */
#ifndef LB_SUM_DIVERGENCE_H
#define LB_SUM_DIVERGENCE_H

#include "loop/shape.h"

/* Fails, with the reason, for such a loop. It may add the shape's cusps. */
int lb_check_convergence(lb_shape *shape, lb_report *report) LB_MUST_USE;

#endif
