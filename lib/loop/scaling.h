/* Past m = 10^12 a beam keeps its shape, and only narrows and fades. docs/detection.md gives the laws, under
 * "Beyond the last mode". */
#ifndef LB_LOOP_SCALING_H
#define LB_LOOP_SCALING_H

#include "loop/shape.h"

/* The share by which a flux that follows from these laws may be wrong. Their next terms go as m^(-1/3). */
#define LB_SCALING_ERROR 2e-3

/* The centre of the beam that is nearest to k: a cusp, a segment's tangent, or for a loop with one smooth
 * mover a point of its tangent curve. It is 0 if there is none. The shape's cusps must be known. */
lb_vec lb_beam_axis(const lb_shape *shape, lb_vec k);

/* A mode's flux towards some direction is `factor` times that of the mode m / stretch towards `k`. */
typedef struct {
    lb_vec k;
    double factor;
} lb_scaled_view;

lb_scaled_view lb_view_at_lower_mode(const lb_loop *loop, lb_vec axis, lb_vec k, double stretch);

#endif
