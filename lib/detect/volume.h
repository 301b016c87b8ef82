/* How many loops of one apparent length L = l (1 + z) lie within each luminosity distance D = r (1 + z). A
 * loop's S/N depends on L and D alone. */
#ifndef LB_DETECT_VOLUME_H
#define LB_DETECT_VOLUME_H

#include "cosmos/density.h"

/* Distances, in seconds, are on an even grid in ln D. The step is good to 1e-3, and the ends hold the reach
 * of any tension and any detector. */
#define LB_FIRST_LOG_DISTANCE (-20.0)
#define LB_DISTANCE_STEP 0.05
enum { LB_DISTANCES = 1600 };

/* The shell between each distance and the one before it. The first is a ball. */
typedef struct {
    double volume[LB_DISTANCES];                       /* comoving, with any overdensity */
    double redshift[LB_DISTANCES], time[LB_DISTANCES]; /* at its middle by volume */
    double longest[LB_DISTANCES]; /* the apparent length of the loops that are born there */
    double outer_redshift[LB_DISTANCES];
} lb_shells;

void lb_shells_init(lb_shells *shells, const lb_network *network, const lb_halo *halo);

/* Sets within[j] to the number of loops out to distance j, for each unit of ln L. */
void lb_count_loops_within(const lb_shells *shells, const lb_loop_density *loops, double apparent_length,
                           double *within);

#endif
