/* The value of --dir: THETA,PHI or cusp:N. */
#ifndef LB_CLI_DIRECTION_H
#define LB_CLI_DIRECTION_H

#include "base/number.h"
#include "loop/loop.h"

/* Appends theta and phi. Until lb_aim_at_cusps is called, cusp:N has the theta -N. */
int lb_direction_take(const char *text, lb_doubles *angles, lb_report *report) LB_MUST_USE;
int lb_aim_at_cusps(const lb_loop *loop, lb_doubles *angles, lb_report *report) LB_MUST_USE;

#endif
