/* Cuts a loop at its first crossing, reconnects, and goes on with the daughters until none crosses itself. */
#ifndef LB_LOOP_FRAGMENT_H
#define LB_LOOP_FRAGMENT_H

#include "loop/loop.h"

/* Start from {0}. */
typedef struct {
    lb_loop loop;           /* of length 1, at rest */
    double energy_fraction; /* in the parent's frame, like the velocity */
    lb_vec velocity;
} lb_daughter;

/* Start from {0}. */
typedef struct {
    LB_LIST(lb_daughter) daughters; /* the largest first */
    size_t cuts, dropped;
    double dropped_energy;
    lb_vec dropped_momentum;
} lb_fragments;

/* Cuts of less than `least_fraction` of the loop that they are in are not made, and daughters with less than
 * that share of the parent's energy are dropped. A smooth mover that must be cut becomes a polygon, with a
 * notice. */
int lb_loop_fragment(const lb_loop *parent, double least_fraction, lb_fragments *fragments,
                     lb_report *report) LB_MUST_USE;

/* Makes only the first such cut of a polygon at rest, and gives the larger piece. If there is none, the piece
 * has no loop, and an energy_fraction of 1. */
int lb_loop_cut_first(const lb_loop *polygon, double least_fraction, lb_daughter *larger,
                      lb_report *report) LB_MUST_USE;

void lb_daughter_free(lb_daughter *daughter);
void lb_fragments_free(lb_fragments *fragments);

#endif
