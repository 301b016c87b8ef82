/* dP/dOmega from the two movers' integrals. It stands here, and not with the other fluxes, because
 * tolerances are stated on it. */
#ifndef LB_POWER_H
#define LB_POWER_H

#include "integral/integral.h"

/* The paper's Eq. 17. With e = u + i v its bracket is (|I-.e|^2 |I+.e|^2 + the same for conj e) / 2, and
 * |I.e| = |Re w + k x Im w| with w = I x k, which needs no frame. A sum of squares keeps its digits where
 * the movers have opposite helicities, and the power is far below the product of their sizes. */
static inline double lb_power_and_sizes(const lb_integral side[2], lb_vec k, double mode, double size2[2]) {
    double left[2];
    double right[2];
    for (int s = 0; s < 2; s++) {
        const double complex *value = side[s].value;
        const lb_vec re = lb_cross((lb_vec){creal(value[0]), creal(value[1]), creal(value[2])}, k);
        const lb_vec im = lb_cross((lb_vec){cimag(value[0]), cimag(value[1]), cimag(value[2])}, k);
        const lb_vec turned = lb_cross(im, k);
        left[s] = lb_distance2(re, turned);
        right[s] = lb_distance2(re, lb_scale(-1, turned));
        size2[s] = (left[s] + right[s]) / 2;
    }

    return 4 * M_PI * mode * mode * (left[0] * left[1] + right[0] * right[1]);
}

static inline double lb_power(const lb_integral side[2], lb_vec k, double mode) {
    double size2[2];
    return lb_power_and_sizes(side, k, mode, size2);
}

/* The most power that integrals with parts of these sizes across k can give. */
static inline double lb_power_bound(double minus, double plus, double mode) {
    return 16 * M_PI * lb_square(mode * minus * plus);
}

/* The most that the power changes when those parts change by `err`. */
static inline double lb_power_error(const double size[2], const double err[2], double mode) {
    const double change = size[0] * err[1] + size[1] * err[0] + err[0] * err[1];
    return 16 * M_PI * mode * mode * change * (2 * size[0] * size[1] + change);
}

#endif
