/* A smooth loop's P, pdot and Ldot over all modes, with no sky and no modes: a triple integral over pairs of
 * points that are on each other's light cone. docs/methods.md derives it, under "A smooth loop's total". */
#ifndef LB_LIGHT_CONE_H
#define LB_LIGHT_CONE_H

#include "base/rates.h"
#include "base/simd.h"
#include "loop/shape.h"

/* A panel's error is its top Legendre coefficients, followed on for this many pairs of degrees. The outer
 * integral has few panels, and with 6 one of them took the true error to a third of the stated one. The inner
 * ones have thousands, whose errors mostly cancel; with 4 they take a sixth more nodes. */
enum { LB_OUTER_TRUSTED_DECAYS = 4, LB_INNER_TRUSTED_DECAYS = 6 };

typedef struct {
    const lb_shape *shape; /* with its cusps */
    double tolerance;
    double seconds; /* nominal, of one core; it fails once it has taken more */
    lb_simd simd;
    int threads;
} lb_light_cone_request;

int lb_light_cone_total(const lb_light_cone_request *request, lb_rates *total, lb_report *report) LB_MUST_USE;

/* The share of P that rounding adds to the total's errors. The integral meets any tolerance over twice that.
 */
double lb_light_cone_rounding(const lb_shape *shape);

/* The number of times that the inner integral runs round the quicker mover, where the two repeat themselves
 * unequally. */
double lb_light_cone_passes(const lb_loop *loop);

/* About its nominal cost on one core. */
double lb_light_cone_seconds(const lb_loop *loop, double tolerance);

#endif
