/* How many points the trapezoid rule needs on a line Im z = height, and which height is best.
 *
 * With n points the rule's error is two aliases. Each is at most the integrand's size on another
 * line, below or above, times exp(-2 pi n times the distance between the lines). The curve's ladder
 * bounds that size for every direction at once. `accuracy` is minus the log of each alias. */
#ifndef LB_DESIGN_H
#define LB_DESIGN_H

#include "loop/curve.h"

typedef struct {
    double height;
    int64_t points;
} lb_design;

lb_design lb_design_line(const lb_curve *curve, double mode, double accuracy);
/* On the real axis: a little over 2 m. */
int64_t lb_design_real(const lb_curve *curve, double mode, double accuracy);

#endif
