/* Directions drawn where a band of modes is bright, from a quadtree on the faces of a cube.
 * docs/methods.md describes it, under "Where the directions go". */
#ifndef LB_DENSITY_H
#define LB_DENSITY_H

#include "sky/reach.h"

/* A square on a face, in gnomonic coordinates from -1 to 1. Directions are uniform in those within it. */
typedef struct {
    double x, y;
    float half_width; /* a power of two */
    int face;
    double mass; /* of this leaf and all before it */
} lb_leaf;

/* Leaves that follow each other are near each other. LB_OWNED frees it. */
typedef struct {
    lb_leaf *item;
    size_t count, capacity;
    double unevenness; /* the density's mean square over its squared mean */
} lb_density;

/* False: out of memory. */
bool lb_density_build(lb_density *density, const lb_shape *shape, double mode) LB_MUST_USE;

/* Maps the unit square onto the sky. The node's weight is the solid angle for each unit of area there.
 * *leaf is where the search starts; begin with 0. */
/* Each leaf shifts `across` by a random amount of its own, from the seed. With one shift for all, the leaves'
 * errors would add with fixed phases, and a lattice's scatter would depend on its size by luck. */
lb_node lb_density_map(const lb_density *density, double along, double across, uint64_t seed, size_t *leaf);

#endif
