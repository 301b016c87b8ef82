/* How many loops there are of each length, and how old they are. docs/background.md gives the formulas. */
#ifndef LB_COSMOS_DENSITY_H
#define LB_COSMOS_DENSITY_H

#include "cosmos/life.h"
#include "cosmos/production.h"

/* A node of the integral over ln a. */
typedef struct {
    double scale, time, weight;
} lb_emission;

/* The births of all epochs, at even steps of the logarithm of a label that a loop keeps for life. If it does
 * not age, that is l + Gamma G mu t; otherwise it is its length at birth. LB_OWNED frees it. */
typedef struct {
    struct lb_birth_row *row;
    size_t count;
    double first;

    const lb_life *life;
    double gmu;
} lb_loop_census;

/* `births` has an entry for each epoch. False: out of memory. */
bool lb_census_init(lb_loop_census *census, const lb_epochs *history, const lb_births *births,
                    const lb_life *life, double gmu) LB_MUST_USE;

/* Adds each node's weight times the comoving density of the loops whose first mode is at this frequency
 * today, to the sums of the stages that they are between. */
void lb_census_add(const lb_loop_census *census, const lb_emission *nodes, size_t count, double frequency,
                   double *by_stage);

#endif
