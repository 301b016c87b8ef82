/* From the integrals to the fluxes, in LB_LANES directions. flux_kernel.c is compiled once for each vector
 * path. */
#ifndef LB_FLUX_KERNEL_H
#define LB_FLUX_KERNEL_H

#include "integral/kernels.h"

/* Each mover's values, in the order of lb_integral. Lane n has re[side][value][first + n], and all LB_LANES
 * of them must be there to read. */
typedef struct {
    const double *re[2][LB_ALL_VALUES], *im[2][LB_ALL_VALUES];
    size_t first;
} lb_integral_columns;

typedef struct {
    void (*power)(const lb_integral_columns *from, const lb_lanes *k, const double mode[LB_LANES],
                  double *power);
    void (*ldot)(const lb_integral_columns *from, const lb_lanes *k, const double mode[LB_LANES],
                 double ldot[3][LB_LANES]);
} lb_flux_kernels;

const lb_flux_kernels *lb_flux_kernels_for(lb_simd path);

#endif
