/* How coarsely some numbers were rounded when they were written down. */
#ifndef LB_ROUNDING_H
#define LB_ROUNDING_H

#include <stddef.h>

/* The unit of the last digit of `count` three-vectors, `stride` doubles apart. It is 0 if they have all the
 * digits of a double, or so few that they are more likely exact, as the corners of a lattice are. */
double lb_rounding_of(const double *first, size_t stride, size_t count);

#endif
