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

static double both_widths(const outline movers[2], lb_vec axis) {
    return width_along(&movers[LB_MINUS], axis) + width_along(&movers[LB_PLUS], axis);
}

static double widest_across(const outline movers[2], lb_vec axis) {
    enum { BEARINGS = 24 }; /* in half a turn, which costs 0.2% */
    const lb_frame frame = lb_frame_along(axis);
    double widest = 0;

    for (int bearing = 0; bearing < BEARINGS; bearing++) {
        const double angle = M_PI * bearing / BEARINGS;
        widest =
            lb_max(widest, both_widths(movers, lb_step(lb_scale(cos(angle), frame.u), sin(angle), frame.v)));
    }
    return widest / cos(M_PI / (2 * BEARINGS));
}

bool lb_chords_measure(const lb_loop *loop, const lb_curve curve[2], lb_chords *chords) {
    LB_OWNED outline *outlines = malloc(2 * sizeof *outlines);
    if (!outlines)
        return false;
    for (int side = 0; side < 2; side++)
        trace(&loop->mover[side], &curve[side], &outlines[side]);

    double widest = 0;
    chords->axis = axis_at(0);
    for (int index = 0; index < AXES; index++) {
        const double width = both_widths(outlines, axis_at(index));
        if (width > widest) {
            widest = width;
            chords->axis = axis_at(index);
        }
    }

    const double least_cosine = sqrt(1 - 2.0 / (AXES_ACROSS * AXES_ACROSS));
    const double diameters = 2 * (loop->mover[LB_MINUS].radius + loop->mover[LB_PLUS].radius);
    chords->longest = lb_min(widest / least_cosine, diameters);
    chords->across = lb_min(widest_across(outlines, chords->axis), chords->longest);
    return true;
}
