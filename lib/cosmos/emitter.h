/* A table of a loop's spectrum, as the weights on modes that the background needs. */
#ifndef LB_COSMOS_EMITTER_H
#define LB_COSMOS_EMITTER_H

#include "cosmos/alternatives.h"

/* Start from {0}. */
typedef struct {
    lb_mode_weights power; /* its total is Gamma */
    lb_mode_weights error; /* the table's own errors */
    lb_alternatives alternatives;
} lb_emitter;

/* P_m = gamma m^-exponent / zeta(exponent) */
int lb_emitter_of_power_law(lb_emitter *emitter, double exponent, double gamma,
                            lb_report *report) LB_MUST_USE;

/* The bins hold the multiples of `stride`, and are sorted here. Between rows of single modes that leave a
 * gap, P_m is interpolated. Without errors only the power is set, which is far quicker. */
int lb_emitter_of_bins(lb_emitter *emitter, lb_power_bin *bins, size_t count, double stride, bool with_errors,
                       lb_report *report) LB_MUST_USE;

#endif
