#include "integral/centers.h"

/* A farther centre stops counting towards m_low once it is this many times fainter than the nearest. */
static const double FAINT_CENTER = 100;

/* A derivative of the phase below this is 0, and is held here as a divisor. */
static const double VANISHING = 1e-30;

double complex lb_center_turn(const lb_center *center, lb_vec k, double mode) {
    return lb_turn(lb_product_fraction(mode, center->z) -
                   lb_product_fraction(mode, lb_dot(k, center->jet[0])));
}

lb_validity lb_center_validity(const lb_center *c) {
    const double cubic = fabs(c->phase[3]);
    if (cubic < VANISHING)
        return (lb_validity){INFINITY, INFINITY, INFINITY};

    /* The width u at which |a'''| u^2 / 2 = |a' + a'' u|, set equal to A^(-1/3). */
    const double bend2 = lb_dot(c->jet[2], c->jet[2]);
    const double jerk2 = lb_dot(c->jet[3], c->jet[3]);
    const double inverse_width2 = jerk2 / (2 * (bend2 + sqrt(bend2 * bend2 + jerk2)) + LB_TINY);
    return (lb_validity){3 / (64 * M_PI) * pow(fabs(c->phase[4]) / cubic, 3) / cubic,
                         3 / (8 * M_PI) * pow(fabs(c->phase[5]) / (5 * cubic), 1.5) / cubic,
                         6 * pow(inverse_width2, 1.5) / (LB_TAU * cubic)};
}

double lb_center_depth(const lb_center *c) {
    /* The saddle's height by the cubic term, or by the fifth where the cubic is small. */
    const double cubic = 2. / 3 * sqrt(2 * c->phase[1] / lb_max(c->phase[3], VANISHING));
    return c->phase[1] * lb_min(cubic, 0.8 * sqrt(sqrt(24 * c->phase[1] / (fabs(c->phase[5]) + VANISHING))));
}

double lb_centers_m_low(const lb_centers *centers) {
    const lb_center *nearest = centers->item;
    for (size_t i = 1; i < centers->count; i++)
        if (centers->item[i].phase[1] < nearest->phase[1])
            nearest = &centers->item[i];

    double m_low = centers->count ? 0 : INFINITY;
    for (size_t i = 0; i < centers->count; i++) {
        const lb_center *c = &centers->item[i];
        const lb_validity v = lb_center_validity(c);

        const double matters_to =
            log(FAINT_CENTER) / (LB_TAU * lb_max(lb_center_depth(c) - lb_center_depth(nearest), LB_TINY));
        m_low = lb_max(m_low, lb_min(lb_max(lb_max(v.fourth, v.fifth), v.prefactor), matters_to));
    }

    return m_low;
}
