/* Power as weights on an even grid in ln m, so that a sum over modes of P_m times a smooth function costs the
 * same for any table. */
#ifndef LB_COSMOS_WEIGHTS_H
#define LB_COSMOS_WEIGHTS_H

#include <stdbool.h>

/* The grid's step, at which cubics through it follow the response to 1e-5, and its nodes. They reach m =
 * e^90, beyond which no mode is heard below LB_HIGHEST_FREQUENCY. */
#define LB_MODE_STEP 0.0625
#define LB_HIGHEST_FREQUENCY 1e15
enum { LB_MODE_NODES = 1440 };

/* Modes up to here are taken one by one. From here an integral between half-integers is good to 1e-5. */
#define LB_LAST_SINGLE_MODE 128

typedef struct {
    double weight[LB_MODE_NODES];
    double total; /* of all modes, on the grid or past it */
} lb_mode_weights;

/* Lagrange's weights at x, for the cubic through the points 0, 1, 2 and 3. */
static inline void lb_cubic_weights(double x, double weight[4]) {
    weight[0] = -(x - 1) * (x - 2) * (x - 3) / 6;
    weight[1] = x * (x - 2) * (x - 3) / 2;
    weight[2] = -x * (x - 1) * (x - 3) / 2;
    weight[3] = x * (x - 1) * (x - 2) / 6;
}

/* P_m ~ m^-(1 + slope), times ln m if it is logarithmic, from low to high. */
typedef struct {
    double low, high, slope;
    bool logarithmic;
} lb_power_law;

/* The law's sum over its modes, if m P_m is 1 at the first. Unless `weights` is NULL, it adds `factor` times
 * each mode to the grid, and leaves the total alone. */
double lb_law_sum(const lb_power_law *l, double factor, lb_mode_weights *weights);

/* Adds this much power, shared among the modes by the law. */
void lb_law_spread(const lb_power_law *l, double power, lb_mode_weights *weights);

#endif
