/* From numbers that a person or another program wrote to a loop that is exact to rounding. */
#ifndef LB_REPAIR_H
#define LB_REPAIR_H

#include "loop/loop.h"

/* For users' tables: scales each mover to length 1, boosts a moving loop to rest, and repairs
 * rounding, each with a notice. Defects too large to be rounding are refused. */
int lb_loop_adopt(lb_loop *loop, lb_report *report) LB_MUST_USE;

/* For loop files: checks |a'| = 1 and closure. Only the rounding of a number typed to seven digits
 * or more is repaired. */
int lb_loop_check(lb_loop *loop, lb_report *report) LB_MUST_USE;

#endif
