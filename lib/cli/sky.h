/* The options that choose directions. */
#ifndef LB_CLI_SKY_H
#define LB_CLI_SKY_H

#include "cli/direction.h"
#include "cli/tool.h"

/* clang-format off */
#define LB_DIRECTION_OPTIONS \
    {"dir", "THETA,PHI", "a direction, or cusp:N for row N of centers --cusps; may be repeated", LB_REPEATABLE}, \
    {"dirs", "FILE", "a table of directions: rows of theta and phi", LB_REPEATABLE}, \
    {"nside", "N", "a HEALPix map, in RING order", 0}, \
    {"nest", NULL, "in NESTED order", 0}
/* clang-format on */

/* Appends theta and phi of each --dir and --dirs. */
int lb_option_directions(const lb_call *call, const char *columns, lb_doubles *angles, lb_buffer *history,
                         lb_report *report) LB_MUST_USE;

#endif
