/* A loop's life, cut more finely than by its stages, to find what an error of one stage's Gamma does to
 * Omega. That error changes the loop's age ever after, but by a share that fades within a long stage.
 * docs/background.md has the formula, under "Loops that age". */
#ifndef LB_COSMOS_SLICES_H
#define LB_COSMOS_SLICES_H

#include "cosmos/life.h"

/* Slices are a factor of about 1.4 apart, over which a line misses 1 / lost by this share. */
#define LB_BEND_BETWEEN_SLICES 0.03

typedef struct {
    lb_life life;                          /* the same life, with a stage for each slice, and no spectra */
    lb_life_moment moment[LB_MOST_SLICES]; /* where each slice lies among the given stages */

    /* -d ln tau / d Gamma, as [slice][given stage]. */
    double hastening[LB_MOST_SLICES][LB_MOST_STAGES];
} lb_slices;

/* Unless `finely` is set, the slices are the stages themselves. So they are for a loop that does not age. */
void lb_slices_of_life(lb_slices *slices, const lb_life *life, bool finely);

#endif
