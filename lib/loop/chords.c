/* The longest sum of two chords is the greatest, over all axes, of the two movers' widths along the axis. */
#include "loop/chords.h"

/* The axes pass through a square grid on three faces of a cube. No direction is then farther from one than
 * the angle whose sine is sqrt 2 / AXES_ACROSS, which costs 0.7% of the length. */
enum { AXES_ACROSS = 12, AXES = 3 * AXES_ACROSS * AXES_ACROSS };

/* A smooth mover is sampled at FEWEST_POINTS and some more for each harmonic. A mover that would need over
 * MOST_POINTS loses less than a thousandth of its length between them. */
enum { FEWEST_POINTS = 96, POINTS_FOR_A_HARMONIC = 8, MOST_POINTS = 1024 };

static lb_vec axis_at(int index) {
    const int face = index % 3;
    const int row = index / 3 / AXES_ACROSS;
    const int column = index / 3 % AXES_ACROSS;

    double component[3];
    component[face] = 1;
    component[(face + 1) % 3] = (2 * row + 1.0) / AXES_ACROSS - 1;
    component[(face + 2) % 3] = (2 * column + 1.0) / AXES_ACROSS - 1;
    return lb_unit(lb_vec_at(component));
}

/* Points of a mover, and how far beyond them it may reach along any axis. */
typedef struct {
    size_t count;
    lb_vec point[MOST_POINTS];
    double overhang;
} outline;

static void trace(const lb_mover *mover, const lb_curve *curve, outline *out) {
    const bool smooth = lb_mover_is_smooth(mover);
    if (!smooth && mover->count <= MOST_POINTS) {
        out->count = mover->count;
        out->overhang = 0;
        for (size_t j = 0; j < mover->count; j++)
            out->point[j] = mover->segment[j].start;
        return;
    }

    /* One pass round the curve is enough. */
    out->count = lb_fewer(FEWEST_POINTS + POINTS_FOR_A_HARMONIC * mover->count / mover->repeat, MOST_POINTS);
    const double step = 1 / (double)(out->count * mover->repeat);
    for (size_t j = 0; j < out->count; j++) {
        lb_vec tangent;
        mover->kind->at(mover, (double)j * step, &out->point[j], &tangent);
    }

    out->overhang = step / 2;
    if (smooth)
        out->overhang = lb_min(step / 2, curve->curvature * curve->repeat * step * step / 8);
}

static double width_along(const outline *mover, lb_vec axis) {
    double low = INFINITY;
    double high = -INFINITY;
    for (size_t j = 0; j < mover->count; j++) {
        const double height = lb_dot(mover->point[j], axis);
        low = lb_min(low, height);
        high = lb_max(high, height);
    }

    return high - low + 2 * mover->overhang;
}

bool lb_longest_chord(const lb_loop *loop, const lb_curve curve[2], double *longest) {
    LB_OWNED outline *outlines = malloc(2 * sizeof *outlines);
    if (!outlines)
        return false;
    for (int side = 0; side < 2; side++)
        trace(&loop->mover[side], &curve[side], &outlines[side]);

    double widest = 0;
    for (int index = 0; index < AXES; index++) {
        const lb_vec axis = axis_at(index);
        widest =
            lb_max(widest, width_along(&outlines[LB_MINUS], axis) + width_along(&outlines[LB_PLUS], axis));
    }

    const double least_cosine = sqrt(1 - 2.0 / (AXES_ACROSS * AXES_ACROSS));
    *longest =
        lb_min(widest / least_cosine, 2 * (loop->mover[LB_MINUS].radius + loop->mover[LB_PLUS].radius));
    return true;
}
