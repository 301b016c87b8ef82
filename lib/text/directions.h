/* Directions as users give them. */
#ifndef LB_TEXT_DIRECTIONS_H
#define LB_TEXT_DIRECTIONS_H

#include "base/buffer.h"

/* Each appends theta and phi. */
int lb_direction_parse(const char *text, lb_doubles *angles, lb_report *report) LB_MUST_USE;
int lb_directions_read(const char *path, lb_doubles *angles, lb_report *report) LB_MUST_USE;

/* NULL if theta and phi are in range, or else what is wrong. */
const char *lb_direction_fault(const double *angles);

#endif
