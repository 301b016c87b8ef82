/* Both movers' integrals, on a grid of modes and directions. */
#ifndef LB_RESULT_H
#define LB_RESULT_H

#include "integral/integral.h"

/* The number by which lb_integral.method names the exact routes of this folder, `auto`. */
enum { LB_EXACT_METHOD = 0 };

typedef struct {
    double power, power_err;
    double moment_err; /* the like of power_err for products of I and M, per unit length */
    lb_flag flag;      /* if LB_FLAG_DARK, only the errors are set */
    lb_integral side[2];
} lb_result;

/* out[mode][direction]. Directions that follow each other should be near each other, for speed. */
typedef struct {
    const double *modes;
    size_t mode_count;
    const lb_vec *k;
    size_t directions;
    lb_result *out;
} lb_grid;

#endif
