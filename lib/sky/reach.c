#include "sky/reach.h"

lb_reach lb_reach_of(const lb_shape *shape, double mode, double floor) {
    lb_reach reach = {shape, mode, 1, INFINITY};
    if (mode > 0)
        reach.width = lb_beam_width(shape->loop, mode);

    /* On the tangent curve I is about 0.4 m^(-2/3) across k, and m^(-3/5) where a'' = 0. This is five
     * times that, and more where many stretches of the curve may pass. */
    double size = 1;

    for (int side = 0; side < 2; side++) {
        const lb_curve *curve = lb_shape_curve(shape, side);
        if (curve)
            size *= lb_min(1, 2 * pow((double)curve->mover.count, 0.25) * pow(mode / curve->repeat, -0.6));
    }

    if (floor > 0)
        reach.depth = lb_max(0, (log(16 * M_PI * lb_square(mode * size)) - log(floor)) / 2);
    return reach;
}

bool lb_reach_is_dark(const lb_reach *reach, lb_vec k, double radius) {
    double depth = 0;
    for (int side = 0; side < 2 && depth <= reach->depth && isfinite(reach->depth); side++) {
        const lb_curve *curve = lb_shape_curve(reach->shape, side);
        if (!curve)
            continue;
        const double distance = lb_curve_distance(curve, k, radius, lb_max(reach->width, radius) / 4);
        if (distance > 0)
            depth += lb_curve_depth(curve, reach->mode / curve->repeat, distance);
    }

    return depth > reach->depth;
}

/* The sum over all modes peaks about each segment's tangent, as sharply as the other mover comes close. */
static double segment_width(const lb_reach *reach, int side, const lb_segment *segment) {
    if (reach->mode > 0)
        return 1 / sqrt(2 * reach->mode * segment->length);
    return lb_shape_distance(reach->shape, !side, segment->tangent) / 2;
}

double lb_reach_scale(const lb_reach *reach, lb_vec k, double radius) {
    double scale = 1;

    for (int side = 0; side < 2; side++) {
        const lb_mover *mover = &reach->shape->loop->mover[side];
        if (lb_mover_is_smooth(mover) && reach->mode > 0)
            scale = lb_min(scale, cbrt((double)mover->repeat / reach->mode));

        for (size_t j = 0; !lb_mover_is_smooth(mover) && j < mover->count; j++) {
            const double distance = lb_distance(k, mover->segment[j].tangent) - radius;
            if (distance < scale)
                scale = lb_min(scale, lb_max(distance, segment_width(reach, side, &mover->segment[j])));
        }
    }
    return scale;
}
