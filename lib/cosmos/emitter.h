/* A table of a loop's spectrum as the background needs it, with all that the table leaves open.
 * docs/background.md says how bins are spread over their modes, and what is doubted. */
#ifndef LB_COSMOS_EMITTER_H
#define LB_COSMOS_EMITTER_H

#include "base/buffer.h"
#include "cosmos/weights.h"

/* A table leaves questions open: how a bin's power is spread, and what lies in a gap or beyond its end. A
 * doubt is another answer to one of them, as a change of the weights at `count` nodes from `first` on. */
typedef struct {
    size_t question;
    size_t first, count, offset; /* `offset` is its place in doubt_weights */
    double added_power;
} lb_doubt;

/* Start from {0}. */
typedef struct {
    lb_mode_weights power; /* its total is Gamma */
    lb_mode_weights error; /* the table's own errors */

    LB_LIST(lb_doubt) doubts; /* by question */
    lb_doubles doubt_weights;

    /* For a table that just stops: its last mode, and the question of what follows. Otherwise both are 0. */
    double last_mode;
    size_t tail_question;
} lb_emitter;

void lb_emitter_free(lb_emitter *emitter);

/* P_m = gamma m^-exponent / zeta(exponent) */
int lb_emitter_of_power_law(lb_emitter *emitter, double exponent, double gamma,
                            lb_report *report) LB_MUST_USE;

/* The bins may come in any order, and hold the multiples of `stride`. Between rows of single modes that leave
 * a gap, P_m is interpolated. */
int lb_emitter_of_bins(lb_emitter *emitter, const lb_power_bin *given, size_t count, double stride,
                       lb_report *report) LB_MUST_USE;

#endif
