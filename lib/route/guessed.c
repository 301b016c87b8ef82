#include "route/guessed.h"

/* The power laws' slopes, as q in m^-(1 + q), are kept above these: the last must converge. */
static const double LEAST_SLOPE = -3;
static const double LEAST_LAST_SLOPE = 0.5;
/* A sample counts as at least this share of the total over its mode, so that its logarithm exists. */
static const double FAINTEST_SAMPLE = 1e-12;

static double power_by_laws(const lb_fit *fit, const lb_listed *listed, double total, double from,
                            double to) {
    const double lattice = fit->lattice;
    double sum = 0;

    for (size_t i = 0; i + 1 < listed->count; i++) {
        const double *mode = &listed->mode[i];
        const bool last = i + 2 == listed->count;
        const double low = lb_max(ceil(from / lattice) * lattice - lattice, mode[0]) + lattice / 2;
        const double high = lb_min(floor(to / lattice) * lattice, last ? INFINITY : mode[1]) + lattice / 2;
        if (mode[0] < fit->edge.item[0] || low >= high)
            continue;

        const double here = lb_max(listed->rates[i].power, FAINTEST_SAMPLE * total / mode[0]);
        const double next = lb_max(listed->rates[i + 1].power, FAINTEST_SAMPLE * total / mode[1]);
        const double measured = log(here / next) / log(mode[1] / mode[0]) - 1;
        const double slope = lb_max(measured, last ? LEAST_LAST_SLOPE : LEAST_SLOPE) + 1e-9; /* never 0 */
        sum += here * mode[0] / lattice * (pow(low / mode[0], -slope) - pow(high / mode[0], -slope)) / slope;
    }
    return sum;
}

lb_rates lb_guessed_sum(const lb_fit *fit, const lb_listed *listed, const lb_rates *total, double from,
                        double to) {
    const double edge = fit->edge.item[0];
    lb_rates sum = lb_listed_sum(listed, from, lb_min(to, edge));
    if (to <= edge)
        return sum;

    const lb_rates below_edge = lb_listed_sum(listed, 0, edge);
    lb_rates rest = *total;
    lb_rates_add(&rest, -1, &below_edge);

    const double share = power_by_laws(fit, listed, total->power, from, to) /
                         power_by_laws(fit, listed, total->power, 0, INFINITY);
    lb_rates_add(&sum, share, &rest);

    /* The range may hold all of the rest, or none. */
    if (from > edge + 1 || isfinite(to)) {
        sum.power_err += fabs(rest.power);
        sum.pdot_err += fabs(rest.power);
        sum.ldot_err += lb_max(fabs(rest.power) / 4, 2 * lb_rates_size(&rest, LB_QUANTITY_LDOT));
    }
    return sum;
}
