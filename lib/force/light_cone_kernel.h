/* The integrand of a smooth loop's total: the interference of two points of the string that are on each
 * other's light cone. docs/methods.md derives it, under "A smooth loop's total", with the same letters. */
#ifndef LB_LIGHT_CONE_KERNEL_H
#define LB_LIGHT_CONE_KERNEL_H

#include "force/peaked.h"
#include "loop/mover.h"

/* A mover about one of its points: at a distance x from there, its tangent is the sum over n of
 * cosine cos(2 pi n x) + sine sin(2 pi n x). */
typedef struct {
    size_t count;
    lb_harmonic *harmonic;
    lb_vec tangent; /* at x = 0 */
} lb_local_mover;

/* The rates for a unit of U, V and w, with Ldot about the loop's centre. 0 < w < 1/4. The span is about the
 * distance between the two points: w itself, unless the loop nearly repeats itself. */
typedef void lb_light_cone_kernel(const lb_local_mover mover[2], const double w[LB_PEAKED_NODES],
                                  const double span[LB_PEAKED_NODES], lb_rates rates[LB_PEAKED_NODES]);

lb_light_cone_kernel lb_light_cone_portable, lb_light_cone_avx2, lb_light_cone_avx512;

#endif
