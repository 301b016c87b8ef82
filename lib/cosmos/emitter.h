/* A loop's spectrum as weights on an even grid in ln m, so that a sum over modes of P_m times a smooth
 * function costs the same for any table. docs/background.md says how bins are spread over their modes. */
#ifndef LB_COSMOS_EMITTER_H
#define LB_COSMOS_EMITTER_H

#include "base/buffer.h"

/* The grid's step, at which cubics through it follow the response to 1e-5, and its nodes. They reach m =
 * e^90, beyond which no mode is heard below LB_HIGHEST_FREQUENCY. */
#define LB_MODE_STEP 0.0625
#define LB_HIGHEST_FREQUENCY 1e15
enum { LB_MODE_NODES = 1440 };

typedef struct {
    double weight[LB_MODE_NODES];
    double total; /* of all modes, on the grid or past it */
} lb_mode_weights;

/* Start from {0}. */
typedef struct {
    lb_mode_weights power; /* its total is Gamma */
    lb_mode_weights error; /* the table's own errors */
    /* What another fair spreading of the bins would change, and what may lie beyond a table that just stops.
     */
    lb_mode_weights spreading, missing;
    double last_mode; /* of such a table, or else 0 */
} lb_emitter;

/* P_m = gamma m^-exponent / zeta(exponent) */
int lb_emitter_of_power_law(lb_emitter *emitter, double exponent, double gamma,
                            lb_report *report) LB_MUST_USE;

/* The bins may come in any order. Between rows of single modes that leave a gap, P_m is interpolated. */
int lb_emitter_of_bins(lb_emitter *emitter, const lb_power_bin *given, size_t count,
                       lb_report *report) LB_MUST_USE;

#endif
