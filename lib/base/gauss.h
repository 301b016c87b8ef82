/* Gauss-Legendre rules. */
#ifndef LB_GAUSS_H
#define LB_GAUSS_H

#include <stddef.h>

/* Node i (from 0) of the n-point rule on [-1, 1], as the angle whose cosine it is. Any one node
 * costs at most a few microseconds whatever n is; GSL's tables cost n^2 and come whole. */
void lb_gauss_node(size_t n, size_t i, double *theta, double *weight);

/* The whole rule on [0, 1], ascending. */
void lb_gauss_rule(size_t n, double *node, double *weight);

#endif
