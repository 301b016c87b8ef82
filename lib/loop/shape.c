#include "loop/shape.h"

#include <gsl/gsl_errno.h>

int lb_shape_init_curves(lb_shape *shape, const lb_loop *loop, lb_report *report) {
    gsl_set_error_handler_off(); /* it aborts, even on underflow */
    *shape = (lb_shape){.loop = loop, .lattice = lb_loop_lattice(loop)};

    for (int side = 0; side < 2; side++)
        if (lb_mover_is_smooth(&loop->mover[side]) && !lb_curve_init(&shape->curve[side], &loop->mover[side]))
            return LB_NO_MEMORY(report);

    return LB_OK;
}

int lb_shape_add_chords(lb_shape *shape, lb_report *report) {
    return lb_chords_measure(shape->loop, shape->curve, &shape->chords) ? LB_OK : LB_NO_MEMORY(report);
}

int lb_shape_add_cusps(lb_shape *shape, lb_report *report) {
    if (shape->cusps_known)
        return LB_OK;

    shape->cusps_known = true;
    return lb_cusps_find(shape->loop, &shape->cusps, report);
}

int lb_shape_init(lb_shape *shape, const lb_loop *loop, lb_report *report) {
    LB_TRY(lb_shape_init_curves(shape, loop, report));
    LB_TRY(lb_shape_add_chords(shape, report));
    return lb_shape_add_cusps(shape, report);
}

void lb_shape_free(lb_shape *shape) {
    lb_curve_free(&shape->curve[LB_MINUS]);
    lb_curve_free(&shape->curve[LB_PLUS]);
    free(shape->cusps.item);
    shape->cusps = (lb_cusps){0};
}

const lb_curve *lb_shape_curve(const lb_shape *shape, int side) {
    return shape->curve[side].tree ? &shape->curve[side] : NULL;
}

bool lb_shape_has_contact(const lb_shape *shape, lb_contact contact) {
    for (size_t i = 0; i < shape->cusps.count; i++)
        if (shape->cusps.item[i].contact == contact)
            return true;
    return false;
}

double lb_beam_width(const lb_loop *loop, double mode) {
    double width = 1;
    for (int side = 0; side < 2; side++) {
        const lb_mover *mover = &loop->mover[side];
        if (lb_mover_is_smooth(mover))
            width = lb_min(width, cbrt((double)mover->repeat / mode));
        else /* the cone about a segment of mean length, whose points radiate in phase */
            width = lb_min(width, sqrt((double)mover->count / (2 * mode)));
    }

    return width;
}

bool lb_shape_has_slow_tail(const lb_shape *shape) {
    static const double SHALLOW_ANGLE = 0.01;
    for (size_t i = 0; i < shape->cusps.count; i++) {
        const lb_cusp *cusp = &shape->cusps.item[i];
        if (cusp->contact != LB_APART && (cusp->contact != LB_CROSSING || cusp->angle < SHALLOW_ANGLE))
            return true;
    }
    return false;
}

double lb_shape_distance(const lb_shape *shape, int side, lb_vec k) {
    static const double SLACK = 1e-7;
    const lb_curve *curve = lb_shape_curve(shape, side);
    if (curve)
        return lb_curve_distance(curve, k, 0, SLACK);

    const lb_mover *mover = &shape->loop->mover[side];
    double distance = 2;
    for (size_t j = 0; j < mover->count; j++)
        distance = lb_min(distance, lb_distance(k, mover->segment[j].tangent));
    return distance;
}
