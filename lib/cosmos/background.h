/* The stochastic background of loops that all have one life: Omega(f) = (8 pi / 3 H0^2) (G mu)^2 times the
 * sum over m of P_m C(f / m). */
#ifndef LB_COSMOS_BACKGROUND_H
#define LB_COSMOS_BACKGROUND_H

#include "cosmos/life.h"
#include "cosmos/network.h"

typedef struct {
    const double *gmu, *frequency;
    size_t gmu_count, frequency_count;
} lb_background_grid;

/* Refuses values out of range, and finds the highest frequency. */
int lb_background_grid_check(const lb_background_grid *grid, double *highest_frequency,
                             lb_report *report) LB_MUST_USE;

/* Omega h^2 over the sum of P_m C(f / m). */
double lb_background_factor(double gmu);

/* values[gmu][frequency]. A table that stops short of the modes that matter gets a notice. */
int lb_background_of_life(const lb_life *life, const lb_network *network, const lb_background_grid *grid,
                          int threads, lb_population_value *values, lb_report *report) LB_MUST_USE;

#endif
