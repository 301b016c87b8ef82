/* Three-vectors, directions on the sky, and angles counted in turns. */
#ifndef LB_VEC_H
#define LB_VEC_H

#include <complex.h>
#include <float.h>
#include <math.h>
#include <stddef.h>

#define LB_TAU (2 * M_PI)
/* Added to a divisor that may be 0. It is far enough above underflow for the quotient to stay finite. */
#define LB_TINY 1e-300

typedef struct {
    double x, y, z;
} lb_vec;

static inline lb_vec lb_vec_at(const double *three) {
    return (lb_vec){three[0], three[1], three[2]};
}
static inline void lb_vec_store(double *three, lb_vec a) {
    three[0] = a.x;
    three[1] = a.y;
    three[2] = a.z;
}
static inline lb_vec lb_add(lb_vec a, lb_vec b) {
    return (lb_vec){a.x + b.x, a.y + b.y, a.z + b.z};
}
static inline lb_vec lb_sub(lb_vec a, lb_vec b) {
    return (lb_vec){a.x - b.x, a.y - b.y, a.z - b.z};
}
static inline lb_vec lb_scale(double s, lb_vec a) {
    return (lb_vec){s * a.x, s * a.y, s * a.z};
}
/* a + s b */
static inline lb_vec lb_step(lb_vec a, double s, lb_vec b) {
    return lb_add(a, lb_scale(s, b));
}
static inline double lb_dot(lb_vec a, lb_vec b) {
    return a.x * b.x + a.y * b.y + a.z * b.z;
}
static inline lb_vec lb_cross(lb_vec a, lb_vec b) {
    return (lb_vec){a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}
static inline double lb_norm(lb_vec a) {
    return sqrt(lb_dot(a, a));
}
static inline lb_vec lb_unit(lb_vec a) {
    return lb_scale(1 / lb_norm(a), a);
}
static inline double lb_distance2(lb_vec a, lb_vec b) {
    return lb_dot(lb_sub(a, b), lb_sub(a, b));
}
static inline double lb_distance(lb_vec a, lb_vec b) {
    return sqrt(lb_distance2(a, b));
}
static inline double lb_angle(lb_vec a, lb_vec b) {
    return atan2(lb_norm(lb_cross(a, b)), lb_dot(a, b));
}
static inline double lb_component(lb_vec a, int i) {
    if (i == 0)
        return a.x;
    return i == 1 ? a.y : a.z;
}

/* Rotates by `angle`, right-handed about the unit vector `axis`. */
static inline lb_vec lb_rotate(lb_vec a, lb_vec axis, double angle) {
    const lb_vec side = lb_cross(axis, a);
    return lb_step(lb_step(a, sin(angle), side), 1 - cos(angle), lb_cross(axis, side));
}

/* Unlike fmin and fmax these are inlined; they are for numbers known not to be NaN. */
static inline double lb_min(double a, double b) {
    return a < b ? a : b;
}
static inline double lb_max(double a, double b) {
    return a > b ? a : b;
}
static inline double lb_clamp(double a, double low, double high) {
    return lb_min(lb_max(a, low), high);
}
static inline double lb_square(double a) {
    return a * a;
}

static inline size_t lb_fewer(size_t a, size_t b) {
    return a < b ? a : b;
}

static inline size_t lb_common_divisor(size_t a, size_t b) {
    while (b) {
        const size_t rest = a % b;
        a = b;
        b = rest;
    }
    return a;
}

static inline double complex lb_complex(double re, double im) {
    return __builtin_complex(re, im);
}
static inline double lb_abs2(double complex a) {
    return creal(a) * creal(a) + cimag(a) * cimag(a);
}
static inline double complex lb_times_i(double complex a) {
    return lb_complex(-cimag(a), creal(a));
}
static inline double complex lb_project(const double complex a[3], lb_vec b) {
    return a[0] * b.x + a[1] * b.y + a[2] * b.z;
}

/* exp(2 pi i turns), exact at quarter turns. */
static inline double complex lb_turn(double turns) {
    const double quarters = rint(4 * turns);
    const double rest = LB_TAU * (turns - quarters / 4);
    const double c = cos(rest);
    const double s = sin(rest);
    const long long quadrant = (long long)quarters;
    const double complex half = quadrant & 1 ? lb_complex(-s, c) : lb_complex(c, s);
    return quadrant & 2 ? -half : half;
}

/* a b less the nearest integer, without the rounding of the product. */
static inline double lb_product_fraction(double a, double b) {
    return fma(a, b, -rint(a * b));
}

/* The paper's right-handed frame of a direction: k = u x v. */
typedef struct {
    lb_vec k, u, v;
} lb_frame;

static inline lb_frame lb_frame_of(double cos_theta, double sin_theta, double cos_phi, double sin_phi) {
    return (lb_frame){{sin_theta * cos_phi, sin_theta * sin_phi, cos_theta},
                      {-sin_phi, cos_phi, 0},
                      {-cos_theta * cos_phi, -cos_theta * sin_phi, sin_theta}};
}
/* A vector's components along u, v and k, and back. */
static inline lb_vec lb_into_frame(const lb_frame *frame, lb_vec a) {
    return (lb_vec){lb_dot(a, frame->u), lb_dot(a, frame->v), lb_dot(a, frame->k)};
}

static inline lb_vec lb_out_of_frame(const lb_frame *frame, lb_vec a) {
    return lb_step(lb_step(lb_scale(a.z, frame->k), a.x, frame->u), a.y, frame->v);
}

static inline lb_frame lb_frame_at(double theta, double phi) {
    return lb_frame_of(cos(theta), sin(theta), cos(phi), sin(phi));
}
static inline double lb_theta(lb_vec k) {
    return atan2(sqrt(k.x * k.x + k.y * k.y), k.z);
}
/* In [0, 2 pi), with rounding just below 0 kept at 0. */
static inline double lb_phi(lb_vec k) {
    const double phi = atan2(k.y, k.x);
    return phi < -1e-14 ? phi + LB_TAU : lb_max(phi, 0);
}
static inline lb_frame lb_frame_along(lb_vec k) {
    return lb_frame_at(lb_theta(k), atan2(k.y, k.x));
}

#endif
