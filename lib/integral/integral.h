/* The integrals of one mover, for one mode and direction:
 *     I^i  = integral of a'^i     exp(2 pi i m phase) dz
 *     M^ij = integral of a'^i a^j exp(2 pi i m phase) dz,    phase = z - k.a(z). */
#ifndef LB_INTEGRAL_H
#define LB_INTEGRAL_H

#include <stdint.h>

#include "loop/mover.h"

enum { LB_I_VALUES = 3, LB_ALL_VALUES = 12 };

/* Streams store these numbers, so new ones go at the end. */
typedef enum {
    LB_FLAG_OK,
    LB_FLAG_DARK,     /* below the tolerance, and set to 0 */
    LB_FLAG_SINGULAR, /* fft: on a tangent curve, so the weight was averaged over cells */
    LB_FLAG_FLAT,     /* a centre's cubic term vanishes */
    LB_FLAG_MERGED,   /* asymptotic: saddles merge, so multipoint stands in */
    LB_FLAG_INEXACT,  /* auto could not meet the tolerance */
    LB_FLAG_EARLY,    /* asymptotic: below m_cross, where the series is not yet good */
    LB_FLAGS
} lb_flag;

typedef struct {
    double err;        /* of I */
    double err_across; /* of its part across k, leaving out all errors of phase */
    double err_fringe; /* of that part, from the phase between separate centres */
    uint8_t method, flag;
    double complex value[LB_ALL_VALUES]; /* I^x, I^y, I^z, then M^xx, M^xy ... M^zz if wanted */
} lb_integral;

/* The integrands' prefactors, in the order of lb_integral.value. */
static inline void lb_prefactors(const double complex position[3], const double complex tangent[3],
                                 int values, double complex *out) {
    for (int i = 0; i < values; i++)
        out[i] = i < 3 ? tangent[i] : tangent[i / 3 - 1] * position[i % 3];
}

static inline void lb_real_prefactors(lb_vec position, lb_vec tangent, double out[LB_ALL_VALUES]) {
    for (int i = 0; i < 3; i++) {
        out[i] = lb_component(tangent, i);
        for (int j = 0; j < 3; j++)
            out[3 + 3 * i + j] = out[i] * lb_component(position, j);
    }
}

static inline double lb_length(const double complex a[3]) {
    return sqrt(lb_abs2(a[0]) + lb_abs2(a[1]) + lb_abs2(a[2]));
}

/* As lb_length, for values whose squares would underflow. */
static inline double lb_faint_length(const double complex a[3]) {
    return hypot(hypot(cabs(a[0]), cabs(a[1])), cabs(a[2]));
}

static inline void lb_across(const double complex a[3], lb_vec k, double complex across[3]) {
    across[0] = a[1] * k.z - a[2] * k.y;
    across[1] = a[2] * k.x - a[0] * k.z;
    across[2] = a[0] * k.y - a[1] * k.x;
}

static inline double lb_length_across(const double complex a[3], lb_vec k) {
    double complex across[3];
    lb_across(a, k, across);
    return lb_length(across);
}

/* By how much a mover's speed is off, beyond rounding. */
static inline double lb_speed_error(const lb_mover *mover) {
    return lb_max(mover->speed_defect - 4 * DBL_EPSILON, 0) + mover->closure_defect;
}

/* The uncertainty of 2 pi m phase, given that the direction and the loop are doubles. */
static inline double lb_phase_error(const lb_mover *mover, double mode) {
    return LB_TAU * mode * (3 * DBL_EPSILON * (lb_norm(mover->mean) + mover->radius) + lb_speed_error(mover));
}

#endif
