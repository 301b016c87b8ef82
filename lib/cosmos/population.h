/* The spectra of many loops, perhaps at several stages of their lives: their mean, and their background. */
#ifndef LB_COSMOS_POPULATION_H
#define LB_COSMOS_POPULATION_H

#include "cosmos/background.h"

/* Start from {0}. */
struct lb_population {
    LB_LIST(lb_staged_bin) rows; /* loop after loop */
    LB_LIST(size_t) ends;        /* of each loop's rows */
    double stride;               /* if it is above 1, the bins hold only its multiples */
    double exponent, gamma;      /* of a power law, which then stands in place of all the above */
};

void lb_population_free(lb_population *population);

static inline const lb_staged_bin *lb_population_loop(const lb_population *population, size_t loop,
                                                      size_t *count) {
    const size_t first = loop > 0 ? population->ends.item[loop - 1] : 0;
    *count = population->ends.item[loop] - first;
    return population->rows.item + first;
}

/* Adds a stage to the loop in hand, with the errors of its mesh unless `stage` is NULL. Both are false if
 * memory runs out. */
bool lb_population_add_stage(lb_population *population, const lb_evolution_row *stage,
                             const lb_power_bin *bins, size_t count) LB_MUST_USE;
bool lb_population_end_loop(lb_population *population) LB_MUST_USE;

typedef LB_LIST(lb_mean_bin) lb_mean_bins;

/* Refuses loops whose stages or bins differ. */
int lb_population_average(const lb_population *population, lb_mean_bins *mean, lb_report *report) LB_MUST_USE;

/* The life of the loops' mean spectrum. */
int lb_population_mean_life(const lb_population *population, lb_life *life, lb_report *report) LB_MUST_USE;

#endif
