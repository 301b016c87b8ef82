/* The background of a population: the mean of its loops' own. docs/background.md derives the method, under
 * "A population". */
#ifndef LB_COSMOS_MANY_LIVES_H
#define LB_COSMOS_MANY_LIVES_H

#include "cosmos/population.h"

/* values[gmu][frequency]. Their errors hold `sigmas` standard errors of the mean over the loops. */
int lb_background_of_population(const lb_population *population, const lb_network *network,
                                const lb_background_grid *grid, double sigmas, int threads,
                                lb_population_value *values, lb_report *report) LB_MUST_USE;

/* So that the error covers the mean of the network from which the loops were drawn. */
#define LB_SIGMAS_OF_A_SAMPLE 3.0

#endif
