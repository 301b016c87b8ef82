#include "base/gauss.h"

#include <gsl/gsl_sf_bessel.h>

#include "base/vec.h"

/* Olver's expansion about the zeros of J0; its relative error is of order n^-4 / 100. */
static void asymptotic_node(size_t n, size_t i, double *theta, double *weight) {
    double zero = gsl_sf_bessel_zero_J0((unsigned)i + 1);
    zero += j0(zero) / j1(zero);

    const double rho = (double)n + 0.5;
    const double psi = zero / rho;
    const double small = 1 / (8 * rho * rho);
    *theta = psi + small * (1 / tan(psi) - 1 / psi);

    const double slope = 1 + small * (1 / (psi * psi) - 1 / lb_square(sin(psi)));
    *weight = 2 * sin(*theta) * slope / (rho * zero * lb_square(j1(zero)));
}

/* Newton's step in theta on P_n(cos theta). The recurrence runs on differences, which keeps its
 * digits near the poles. */
static double refine_node(size_t n, double *theta, double *weight) {
    const double drop = -2 * lb_square(sin(*theta / 2));
    double value = 1 + drop;
    double change = drop;

    for (size_t k = 1; k < n; k++) {
        const double inverse = 1 / (double)(k + 1);
        change = (2 - inverse) * drop * value + (1 - inverse) * change;
        value += change;
    }

    const double slope = (double)n * (change + drop * value) / sin(*theta);
    const double step = value / slope;
    *theta -= step;
    *weight = 2 / lb_square(slope * (1 + step / tan(*theta)));
    return step;
}

void lb_gauss_node(size_t n, size_t i, double *theta, double *weight) {
    const size_t mirror = n - 1 - i;
    asymptotic_node(n, i < mirror ? i : mirror, theta, weight);
    for (int pass = 0; n < 600 && pass < 6; pass++)
        if (fabs(refine_node(n, theta, weight)) * (double)n < 1e-8)
            break;

    if (mirror < i)
        *theta = M_PI - *theta;
}

void lb_gauss_rule(size_t n, double *node, double *weight) {
    for (size_t i = 0; i < n; i++) {
        double theta;
        lb_gauss_node(n, i, &theta, &weight[i]);
        node[i] = lb_square(sin(theta / 2));
        weight[i] /= 2;
    }
}
