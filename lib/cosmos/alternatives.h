/* A table leaves some things unknown: how a bin's power is spread, and what lies in a gap or beyond its end.
 * For each unknown this lists other spectra that the table allows, from which the background gets its error.
 */
#ifndef LB_COSMOS_ALTERNATIVES_H
#define LB_COSMOS_ALTERNATIVES_H

#include "base/buffer.h"
#include "cosmos/spread.h"

/* Another spectrum, as a change of the weights at `count` nodes from `first` on. */
typedef struct {
    size_t unknown;              /* which one it is for */
    size_t first, count, offset; /* `offset` is its place in the weights */
    double added_power;
} lb_alternative;

/* Start from {0}. */
typedef struct {
    LB_LIST(lb_alternative) list; /* in the order of their unknowns */
    lb_doubles weights;

    /* For a table that just stops: its last mode, and the unknown of what follows. Otherwise both are 0. */
    double last_mode;
    size_t tail;
} lb_alternatives;

void lb_alternatives_free(lb_alternatives *alternatives);

/* The table holds the multiples of `stride`. False: out of memory. */
bool lb_alternatives_list(lb_alternatives *alternatives, lb_power_bins table, double stride) LB_MUST_USE;

#endif
