/* Random lattices of directions, which follow a density. docs/methods.md describes them, under "Where the
 * directions go". */
#ifndef LB_SKY_SAMPLES_H
#define LB_SKY_SAMPLES_H

#include "sky/density.h"

/* One replicate's lattice. A random shift or turn makes each of its points uniform, and so its sum unbiased.
 */
typedef struct {
    const lb_density *density;
    size_t points;

    uint64_t state;
    lb_frame turn;
    double shift_along, shift_across;
    size_t step, leaf;
} lb_sample_lattice;

/* `mode` and `replicate` make its random numbers its own. Pilots take other seeds than a sum, which has 0. */
lb_sample_lattice lb_sample_lattice_of(const lb_density *density, size_t points, uint64_t seed, double mode,
                                       size_t replicate);

/* The lattice's i-th direction, with a weight that is the sky's area on average. *third is a further
 * coordinate of the lattice, from 0 to 1, with which to pick a mode. Successive directions are near each
 * other. */
lb_node lb_sample_lattice_point(lb_sample_lattice *lattice, size_t i, double *third);

#endif
