/* One direction, as a user types it. */
#ifndef LB_SKY_DIRECTION_H
#define LB_SKY_DIRECTION_H

#include "base/number.h"

/* Pi typed to a few digits may be over by this much. */
#define LB_TYPED_PI 1e-3

/* NULL if theta and phi are in range, or else what is wrong. */
const char *lb_direction_fault(const double *angles);

/* Appends theta and phi. */
int lb_direction_parse(const char *text, lb_doubles *angles, lb_report *report) LB_MUST_USE;

#endif
