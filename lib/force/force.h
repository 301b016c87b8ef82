/* A polygon's force on itself, to first order in G mu. docs/backreaction.md derives it. */
#ifndef LB_FORCE_H
#define LB_FORCE_H

#include "base/simd.h"
#include "loop/loop.h"

typedef struct {
    lb_simd simd;
    int threads;
} lb_force_settings;

typedef struct {
    double t;
    lb_vec x;
} lb_four_vector;

/* a + factor b */
static inline lb_four_vector lb_four_step(lb_four_vector a, double factor, lb_four_vector b) {
    return (lb_four_vector){a.t + factor * b.t, lb_step(a.x, factor, b.x)};
}

static inline lb_four_vector lb_four_scale(double factor, lb_four_vector a) {
    return (lb_four_vector){factor * a.t, lb_scale(factor, a.x)};
}

/* The vector as it is seen from a frame that moves at -velocity. */
static inline lb_four_vector lb_boosted(lb_four_vector a, lb_vec velocity) {
    const double gamma = 1 / sqrt(1 - lb_dot(velocity, velocity));
    const double along = lb_dot(velocity, a.x);
    return (lb_four_vector){gamma * (a.t + along),
                            lb_step(a.x, gamma * (gamma * along / (gamma + 1) + a.t), velocity)};
}

/* The change of (1, tangent) in one oscillation, per G mu: integrated along a segment, and the same with the
 * weight of the distance from its start. */
typedef struct {
    lb_four_vector plain, moment;
} lb_segment_force;

/* Start from {0}. */
typedef struct {
    lb_segment_force *on[2]; /* each mover's segments */

    /* The string touches itself so exactly that rounding may have chosen the side on which it passes. */
    bool marginal;

    /* The crossings that were found fail the check of linking.h, so the force is wrong. */
    bool miscounted;

    double shared_rounding; /* an error of P that the movers' difference does not show */
} lb_force;

void lb_force_free(lb_force *force);

/* The force is a sum of parts, which do not depend on the threads. Part n is on the mover n % 2. */
size_t lb_force_parts(const lb_loop *polygon);

/* The sum of `count` parts from `first` on. The polygon is at rest, and no two successive segments are
 * parallel. A planar one gets the mean of its passing itself on either side. */
int lb_force_of_parts(const lb_loop *polygon, const lb_force_settings *settings, size_t first, size_t count,
                      bool with_moments, lb_force *force, lb_report *report) LB_MUST_USE;

/* True if all the tangents lie in one plane. */
bool lb_polygon_is_planar(const lb_loop *polygon, lb_vec *normal);

/* Turns each tangent by up to `angle`, in a direction that depends on the seed, and closes the movers again.
 * That parts parallel segments, and decides on which side the string passes itself. A planar loop stays in
 * its plane. */
int lb_polygon_shake(lb_loop *polygon, double angle, uint64_t seed, lb_report *report) LB_MUST_USE;

#endif
