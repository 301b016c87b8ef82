#include "loop/scaling.h"

#include "loop/bursts.h"

/* Farther than this from a smooth mover's tangents, modes of 10^11 are dark. */
static const double WIDEST_BEAM = 0.02;

/* This far from a segment's tangent, modes of 10^11 fall as the inverse square of the angle, and the rest of
 * the loop still looks as it does along the tangent. */
static const double OUTSIDE_A_CONE = 1e-3;

/* A direction this close to an axis is that axis, with rounding. */
static const double ON_THE_AXIS = 4 * DBL_EPSILON;

static void keep_nearer(lb_vec *axis, lb_vec other, lb_vec k) {
    if (lb_norm(*axis) == 0 || lb_distance2(other, k) < lb_distance2(*axis, k))
        *axis = other;
}

lb_vec lb_beam_axis(const lb_shape *shape, lb_vec k) {
    const lb_loop *loop = shape->loop;
    lb_vec axis = {0, 0, 0};
    for (size_t i = 0; i < shape->cusps.count; i++)
        if (shape->cusps.item[i].contact != LB_APART)
            keep_nearer(&axis, shape->cusps.item[i].direction, k);

    for (int side = 0; side < 2 && !lb_loop_is_smooth(loop); side++) {
        const lb_mover *mover = &loop->mover[side];
        for (size_t j = 0; j < mover->count && lb_loop_is_polygon(loop); j++)
            keep_nearer(&axis, mover->segment[j].tangent, k);

        if (lb_mover_is_smooth(mover) && lb_shape_distance(shape, side, k) < WIDEST_BEAM)
            mover->kind->at(mover, lb_nearest_tangent(mover, k), &(lb_vec){0}, &axis);
    }
    return axis;
}

lb_scaled_view lb_view_at_lower_mode(const lb_loop *loop, lb_vec axis, lb_vec k, double stretch) {
    const double angle = lb_max(lb_distance(k, axis), ON_THE_AXIS);
    double widening = cbrt(stretch);
    double factor = pow(stretch, lb_loop_is_smooth(loop) ? -2. / 3 : -4. / 3);
    if (lb_loop_is_polygon(loop)) {
        widening = lb_clamp(OUTSIDE_A_CONE / angle, 1, sqrt(stretch));
        factor = lb_square(widening / stretch);
    } else if (lb_norm(axis) == 0 || widening * angle > WIDEST_BEAM) {
        return (lb_scaled_view){k, 0};
    }

    const bool on_the_axis = angle == ON_THE_AXIS;
    return (lb_scaled_view){on_the_axis ? axis : lb_unit(lb_step(axis, widening, lb_sub(k, axis))), factor};
}
