/* The members of lb_kernels that stand outside sum_kernel.c, on the path that is being compiled. */
#ifndef LB_KERNEL_PARTS_H
#define LB_KERNEL_PARTS_H

#include "base/pack.h"
#include "integral/kernels.h"

/* series_kernel.c */
void LB_ON_PATH(lb_series)(const lb_mover *mover, const lb_multiplier *by, const double *cosine,
                           const double *sine, lb_lanes out[LB_SERIES]);
void LB_ON_PATH(lb_continued)(const lb_mover *mover, const double *re, const double *im,
                              lb_complex_lanes *out);

/* wave_kernel.c */
size_t LB_ON_PATH(lb_live_waves)(const lb_cones *cones, const uint32_t *sets, size_t count, lb_vec k,
                                 double radius, uint32_t *live, lb_wave_bounds *bounds);
void LB_ON_PATH(lb_sum_waves)(const lb_plane_wave *const *live, size_t count, int values,
                              const lb_packs *packs);
void LB_ON_PATH(lb_sum_real_waves)(const lb_plane_wave *const *live, size_t count, int values,
                                   const lb_packs *packs);

/* off_sky_kernel.c */
void LB_ON_PATH(lb_bound_off_sky)(const lb_bounding_point *point, size_t count, const lb_lanes *re,
                                  const lb_lanes *im, double sum[2][LB_LANES]);

#endif
