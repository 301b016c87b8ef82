/* Directions from which a loop may be seen, drawn so that even its narrowest beams are sampled. */
#ifndef LB_DETECT_VIEWPOINTS_H
#define LB_DETECT_VIEWPOINTS_H

#include "band/band.h"

/* A beam lies about one direction, or along a short arc of a tangent curve. */
typedef struct {
    lb_frame frame; /* k is its centre or its start, and an arc runs from there towards u */
    double arc;     /* its length; 0 for a cone */
    double share;   /* of the directions */
} lb_beam_site;

/* Start from {0}. LB_OWNED frees it. */
typedef struct {
    lb_beam_site *item;
    size_t count, capacity;
    double narrowest; /* the least angle that is sampled */
} lb_beam_sites;

/* The shape's cusps must be known. Beams that are narrower than those of `beamed_mode` are not resolved.
 * False: out of memory. */
bool lb_beam_sites_find(lb_beam_sites *sites, const lb_shape *shape, double beamed_mode) LB_MUST_USE;

/* One sky. Each ray's weight is its share of the sphere, and they add up to 1 on average. */
void lb_draw_viewpoints(const lb_beam_sites *sites, uint64_t seed, lb_ray *rays, size_t count);

#endif
