/* Everything about a loop's geometry that is worked out once, and then only read. */
#ifndef LB_SHAPE_H
#define LB_SHAPE_H

#include "loop/chords.h"
#include "loop/curve.h"
#include "loop/cusps.h"

typedef struct {
    const lb_loop *loop; /* borrowed */
    lb_curve curve[2];   /* of the smooth movers */
    lb_cusps cusps;
    bool cusps_known;
    double lattice;
    lb_chords chords;
} lb_shape;

int lb_shape_init(lb_shape *shape, const lb_loop *loop, lb_report *report) LB_MUST_USE;
/* lb_shape_init in steps. Only a plan needs the chords, and sums over bands need no cusps, which are the slow
 * part. */
int lb_shape_init_curves(lb_shape *shape, const lb_loop *loop, lb_report *report) LB_MUST_USE;
int lb_shape_add_chords(lb_shape *shape, lb_report *report) LB_MUST_USE;
int lb_shape_add_cusps(lb_shape *shape, lb_report *report) LB_MUST_USE;
void lb_shape_free(lb_shape *shape);

/* NULL for a kinked mover. */
const lb_curve *lb_shape_curve(const lb_shape *shape, int side);
bool lb_shape_has_contact(const lb_shape *shape, lb_contact contact);

/* Where the tangent curves touch, or nearly, the spectrum has not reached the cusps' law by the last band
 * that can be sampled. */
bool lb_shape_has_slow_tail(const lb_shape *shape);

/* The distance from a unit vector to a mover's tangents. For a smooth mover it may be short by a twentieth.
 */
double lb_shape_distance(const lb_shape *shape, int side, lb_vec k);

/* The angular scale of the finest bright feature of a mode, fringes aside. */
double lb_beam_width(const lb_loop *loop, double mode);

#endif
