/* HEALPix pixels: whole maps, and multi-order ones that are fine only where the beam is. */
#ifndef LB_HEALPIX_H
#define LB_HEALPIX_H

#include <stdint.h>

#include "sky/reach.h"

static inline int64_t lb_healpix_count(int64_t nside) {
    return 12 * nside * nside;
}

static inline double lb_healpix_area(int64_t nside) {
    return 4 * M_PI / (double)lb_healpix_count(nside);
}

/* The centres of `count` pixels. */
void lb_healpix_locate(int64_t nside, bool nested, const double *pixel, size_t count, double *theta,
                       double *phi);

/* A RING pixel's ring, from 1 at the north pole, and the ring's first pixel and length. */
typedef struct {
    int64_t ring, first, length;
} lb_ring;
lb_ring lb_healpix_ring(int64_t nside, int64_t pixel);

/* UNIQ = 4 nside^2 + the NESTED pixel, with nside = 2^order. */
static inline int lb_uniq_order(int64_t uniq) {
    return (63 - __builtin_clzll((unsigned long long)uniq)) / 2 - 1;
}
static inline int64_t lb_uniq_pixel(int64_t uniq) {
    return uniq - (INT64_C(4) << 2 * lb_uniq_order(uniq));
}
lb_node lb_uniq_node(int64_t uniq);

/* The least order whose pixels are no wider than `size`. */
int lb_healpix_order(double size);

/* Cells that tile the sky, in NESTED order: lit ones are at most 1 / fineness of the beam's scale. */
int lb_multiorder_visit(const lb_reach *reach, double fineness, const lb_node_receiver *receiver) LB_MUST_USE;

/* The cells of one order that touch a disc. */
int lb_patch_visit(lb_vec k, double radius, int order, const lb_node_receiver *receiver) LB_MUST_USE;

#endif
