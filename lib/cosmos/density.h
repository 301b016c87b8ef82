/* n(l, t): how many loops there are of each length, and how old they are. docs/background.md gives the
 * formulas. */
#ifndef LB_COSMOS_DENSITY_H
#define LB_COSMOS_DENSITY_H

#include "cosmos/life.h"
#include "cosmos/network.h"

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
    double gmu, breaking_rate;

    /* When the last loops are born, and how long they are. That is today, unless the strings break before. */
    double last_place, last_time, last_length;
} lb_loop_density;

/* False: out of memory. */
bool lb_loop_density_init(lb_loop_density *loops, const lb_network *network, const lb_life *life, double gmu,
                          double breaking_rate) LB_MUST_USE;

/* False if loops this long at this time would have to be born after the last ones. */
bool lb_loops_remain(const lb_loop_density *loops, double length, double time);

/* a^3 n(l, t), for loops that do not age. The caller sees to it that there are some of this length. */
double lb_loop_density_at(const lb_loop_density *loops, double length, double time);

/* Adds each node's weight times the comoving density of the loops whose first mode is at this frequency
 * today, to the sums of the stages that they are between. */
void lb_loop_density_add(const lb_loop_density *loops, const lb_emission *nodes, size_t count,
                         double frequency, double *by_stage);

#endif
