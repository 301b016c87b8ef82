/* The one sum over modes: of some rays' combs, with a weight on each mode, and in bins. */
#ifndef LB_BAND_SUM_H
#define LB_BAND_SUM_H

#include "band/teeth.h"

/* A weight on the modes from `low` on, at even steps, with lines between. It has a spare value at its end. */
typedef struct {
    double low, step;
    double *value;
} lb_mode_weight;

typedef struct {
    lb_comb comb;
    double modes_for_a_tooth;
    const lb_mode_weight *weight; /* NULL for 1 */

    /* Bin i starts at bin_start[i], and an infinite start follows the last. With one bin they are not read.
     */
    const double *bin_start;
    size_t bins;
    bool single_modes; /* each mode from comb.low on is a bin */
    bool by_ray;       /* each ray has its own bins and errors; otherwise all share one set */
} lb_comb_sum;

/* What the integrals' errors do to a sum over all bins: a bound, and the variance of a further random part.
 */
typedef struct {
    double power, bound, variance;
} lb_comb_sum_errors;

/* Adds each ray's flux, times its own weight, to sums[ray][bin]. Ldot is about the loop's centre. */
int lb_sum_combs(lb_teeth_source *source, const lb_comb_sum *sum, const lb_ray *rays, size_t count,
                 lb_rates *sums, lb_comb_sum_errors *errors, lb_report *report) LB_MUST_USE;

#endif
