/* All roots of a polynomial with complex coefficients, which GSL does not offer. */
#ifndef LB_ROOTS_H
#define LB_ROOTS_H

#include <complex.h>
#include <stdbool.h>
#include <stddef.h>

/* The first and last of the degree + 1 coefficients are not 0. `settled` is work space of `degree`
 * items. False if the iteration did not converge. */
bool lb_polynomial_roots(const double complex *coefficient, size_t degree, double complex *root,
                         bool *settled);

#endif
