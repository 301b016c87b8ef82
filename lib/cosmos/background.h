/* The stochastic background: Omega(f) = (8 pi / 3 H0^2) (G mu)^2 sum over m of P_m C(f / m). */
#ifndef LB_COSMOS_BACKGROUND_H
#define LB_COSMOS_BACKGROUND_H

#include "cosmos/life.h"

typedef struct {
    const double *gmu, *frequency;
    size_t gmu_count, frequency_count;
} lb_background_grid;

/* values[gmu][frequency]. A table that stops short of the modes that matter gets a notice. */
int lb_background_compute(const lb_life *life, const lb_universe *given, const lb_background_grid *grid,
                          int threads, lb_background_value *values, lb_report *report) LB_MUST_USE;

#endif
