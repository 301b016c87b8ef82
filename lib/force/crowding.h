/* Chords for the smooth mover of a loop whose other mover is a polygon.
 *
 * Where the smooth tangent passes close to one of the polygon's, the string moves at nearly the speed of
 * light, and the force has a narrow peak. The chords are crowded there. They are even in a smooth variable,
 * so their error is still a series in their spacing. */
#ifndef LB_FORCE_CROWDING_H
#define LB_FORCE_CROWDING_H

#include "loop/loop.h"

/* Tabulates z at even steps of the smooth variable, from 0 to 1. False: out of memory. */
bool lb_crowding_tabulate(const lb_loop *loop, lb_doubles *z) LB_MUST_USE;

int lb_crowded_polygon(const lb_loop *loop, const lb_doubles *z, size_t chords, lb_loop *polygon,
                       lb_report *report) LB_MUST_USE;

#endif
