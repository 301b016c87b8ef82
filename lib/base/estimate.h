/* Sums of independent random estimates, and errors from the scatter of their replicates.
 * docs/methods.md derives the error, under "Errors from replicates". */
#ifndef LB_ESTIMATE_H
#define LB_ESTIMATE_H

#include "base/rates.h"

/* Independent copies of a sample, whose scatter gives its error. With fewer, Student's factor and the luck of
 * the pilot cost more than the finer lattice of each copy gains. Streams hold up to this many. */
enum { LB_REPLICATES = 16 };

/* The stated error, in standard deviations when those are well known. It covers 99.5% of a normal
 * distribution, which leaves room for skewed samples within the 99% that we promise. The time goes as its
 * square. */
#define LB_STANDARD_DEVIATIONS 2.8

/* Student's factor, which replaces LB_STANDARD_DEVIATIONS when the variance has `freedom` degrees of freedom.
 */
double lb_student_factor(double freedom);

/* Start from {0}. */
typedef struct {
    lb_rates sum; /* its errors are those that the replicates came with */
    double unit;  /* of the scatter, so that the squares of faint sums do not underflow */
    double covariance[LB_QUANTITIES][3][3];
    double uncertainty[LB_QUANTITIES]; /* each part's variance squared over its degrees of freedom, summed */
} lb_estimate;

/* Adds a part, given as `count` independent shares that add up to it. A single share is exact. */
void lb_estimate_add(lb_estimate *estimate, const lb_rates *shares, size_t count);

/* Summed over a vector's components. */
double lb_estimate_variance(const lb_estimate *estimate, lb_quantity quantity);

/* The sum, with errors that include the scatter. */
lb_rates lb_estimate_result(const lb_estimate *estimate);

#endif
