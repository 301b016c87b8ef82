/* A line that bends: low where the mover turns sharply, and high elsewhere. It is the image of a straight
 * line under a map z(w) that keeps the real axis, so the trapezoid rule in w is as exact as before.
 * docs/methods.md derives it, under "Bent lines". */
#ifndef LB_BEND_H
#define LB_BEND_H

#include "integral/design.h"
#include "integral/kernels.h"

/* Start from {0}. */
typedef struct {
    lb_design design; /* in w */
    double live;      /* how many of its points, on average over the sky */
    lb_mover shift;   /* z - w is its x component; it has no harmonics if the line is straight */
} lb_bend;

/* The mover at LB_LANES even steps of w. */
typedef struct {
    double complex shift[LB_LANES]; /* z - Re w */
    double complex slope[LB_LANES]; /* dz/dw */
    lb_complex_lanes mover;
} lb_bend_points;

/* The line, bent or straight, that has the fewer live points. Each alias is below exp(-accuracy). False: out
 * of memory. */
bool lb_bend_design(lb_bend *bend, const lb_curve *curve, const lb_kernels *kernels, double mode,
                    double accuracy) LB_MUST_USE;
void lb_bend_free(lb_bend *bend);

/* The points of bend->design, from `first` on. */
void lb_bend_sample(const lb_bend *bend, const lb_curve *curve, const lb_kernels *kernels, int64_t first,
                    lb_bend_points *out);

#endif
