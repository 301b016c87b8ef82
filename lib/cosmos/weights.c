#include "cosmos/weights.h"

#include "base/gauss.h"
#include "base/vec.h"

/* Shares a mode among the four nodes about it, as Lagrange's cubic through them would weigh it. */
static void deposit(lb_mode_weights *weights, double log_mode, double power) {
    const double place = log_mode / LB_MODE_STEP;
    const double first = lb_max(floor(place) - 1, 0);
    if (first + 4 > LB_MODE_NODES)
        return;

    double share[4];
    lb_cubic_weights(place - first, share);
    for (size_t i = 0; i < 4; i++)
        weights->weight[(size_t)first + i] += power * share[i];
}

/* m P_m, in units of its value at the law's first mode. */
static double density_of(const lb_power_law *l, double log_mode) {
    const double log_low = log(l->low);
    return exp(-l->slope * (log_mode - log_low)) * (l->logarithmic ? log_mode / log_low : 1);
}

double lb_law_sum(const lb_power_law *l, double factor, lb_mode_weights *weights) {
    static const double GRID_END = LB_MODE_NODES * LB_MODE_STEP;
    double sum = 0;

    double mode = l->low;
    while (mode <= l->high && (mode <= LB_LAST_SINGLE_MODE || l->low == l->high)) {
        const double power = density_of(l, log(mode)) / mode;
        if (weights)
            deposit(weights, log(mode), factor * power);
        sum += power;
        mode = lb_max(mode + 1, nextafter(mode, INFINITY));
    }
    if (mode > l->high)
        return sum;

    const double from = log(mode - 0.5);
    const double width =
        isfinite(l->high) ? log1p((l->high - mode + 1) / (mode - 0.5)) : lb_max(GRID_END - from, 0);
    const int panels = (int)ceil(width / LB_MODE_STEP);
    double node[2];
    double share[2];
    lb_gauss_rule(2, node, share);
    for (int i = 0; i < 2 * panels; i++) {
        const int panel = i / 2;
        const double log_mode = from + width * (panel + node[i % 2]) / panels;
        const double power = density_of(l, log_mode) * width * share[i % 2] / panels;
        if (weights)
            deposit(weights, log_mode, factor * power);
        sum += power;
    }
    return isfinite(l->high) ? sum : sum + density_of(l, from + width) / l->slope;
}

void lb_law_spread(const lb_power_law *l, double power, lb_mode_weights *weights) {
    if (power != 0)
        lb_law_sum(l, power / lb_law_sum(l, 0, NULL), weights);
    weights->total += power;
}
