/* A smooth mover's tangent curve on the unit sphere: which stretches pass near a direction, and how
 * faint the mover is in a direction at a given distance from it. */
#ifndef LB_CURVE_H
#define LB_CURVE_H

#include "loop/mover.h"

/* Bounds along the line Im z = height, for any direction. In a direction at distance d from the
 * tangent at Re z, Im phase >= height min(1, (d - skew)^2 / 2) - growth, and also
 * Im phase >= height (d^2 / 2 - skew). */
typedef struct {
    double height, growth, skew;
    double tangent_growth; /* log max |a'| */
} lb_rung;

enum { LB_RUNGS = 128 }; /* heights 2^(-i / 4) */

/* A disc that holds the tangent over an interval of z. */
typedef struct {
    lb_vec tangent;
    double radius;
} lb_disc;

typedef struct {
    lb_mover mover; /* one pass round the curve: mode m of the original is mode m / repeat of this */
    double repeat;
    double curvature, jerk; /* max |a''| and |a'''| */
    size_t leaves;
    lb_disc *tree; /* node i has children 2i and 2i + 1 */
    lb_rung rung[LB_RUNGS];
    int top_rung; /* the first one in use: higher lines overflow */
} lb_curve;

typedef struct {
    double from, to;
} lb_stretch;
typedef LB_LIST(lb_stretch) lb_stretches;

bool lb_curve_init(lb_curve *curve, const lb_mover *mover) LB_MUST_USE;
void lb_curve_free(lb_curve *curve);

/* Bounds that hold at any height up to the top rung's. */
lb_rung lb_curve_rung(const lb_curve *curve, double height);
/* Im a(z + i height) is longer than `height` by this much, given the tangent and lb_filter_lift's sum. */
double lb_lift_growth(lb_vec tangent, lb_vec lift, double height);

/* Appends, in order, stretches that hold every z of `range` whose tangent is within `distance` of k.
 * They overshoot by about `resolution` in z. The range may reach below 0. */
bool lb_curve_near(const lb_curve *curve, lb_vec k, double distance, double resolution, lb_stretch range,
                   lb_stretches *found) LB_MUST_USE;

/* A lower bound on the distance to the curve from the disc of `radius` about k. It is short by at most
 * `slack`, or a twentieth of k's distance. */
double lb_curve_distance(const lb_curve *curve, lb_vec k, double radius, double slack);

/* |I| <= exp(-depth) for this mode of curve->mover, at this distance from the curve. */
double lb_curve_depth(const lb_curve *curve, double mode, double distance);

#endif
