/* Arithmetic on packs of LB_WIDTH doubles, for kernels that are compiled once per instruction set.
 *
 * The kernels' phases come in turns and their dampings in powers of two, so argument reduction is
 * one subtraction. That, and inlining, is why these stand here in place of a library such as SLEEF. */
#ifndef LB_PACK_H
#define LB_PACK_H

#include <stdint.h>
#include <string.h>

#include "base/vec.h"

#ifndef LB_WIDTH
#define LB_WIDTH 2
#endif

typedef double lb_pack __attribute__((vector_size(8 * LB_WIDTH)));
typedef uint64_t lb_bits __attribute__((vector_size(8 * LB_WIDTH)));

#define LB_INLINE static inline __attribute__((always_inline))

/* Adding this leaves a double's nearest integer in its low bits, for sizes below 2^51. */
#define LB_ROUNDER 0x1.8p52

LB_INLINE lb_pack lb_pack_load(const double *from) {
    lb_pack pack;
    memcpy(&pack, from, sizeof pack);
    return pack;
}

LB_INLINE void lb_pack_store(double *to, lb_pack pack) {
    memcpy(to, &pack, sizeof pack);
}

LB_INLINE void lb_pack_add_to(double *to, lb_pack pack) {
    lb_pack_store(to, lb_pack_load(to) + pack);
}

LB_INLINE lb_pack lb_pack_select(lb_bits mask, lb_pack yes, lb_pack no) {
    return (lb_pack)((mask & (lb_bits)yes) | (~mask & (lb_bits)no));
}

LB_INLINE lb_pack lb_pack_abs(lb_pack x) {
    return (lb_pack)((lb_bits)x & (UINT64_MAX >> 1));
}

LB_INLINE lb_pack lb_pack_fraction(lb_pack x) {
    return x - ((x + LB_ROUNDER) - LB_ROUNDER);
}

/* 2^x for x < 1000, and 0 for x < -900. Taylor's series to rounding, split in even and odd parts. */
LB_INLINE lb_pack lb_pack_exp2(lb_pack x) {
    const lb_pack shifted = x + LB_ROUNDER, r = (x - (shifted - LB_ROUNDER)) * M_LN2, q = r * r;
    const lb_pack even =
        1 + q * (1. / 2 + q * (1. / 24 + q * (1. / 720 +
                                              q * (1. / 40320 + q * (1. / 3628800 + q * (1. / 479001600))))));
    const lb_pack odd =
        1 + q * (1. / 6 + q * (1. / 120 + q * (1. / 5040 + q * (1. / 362880 + q * (1. / 39916800)))));
    return (lb_pack)(((lb_bits)(even + r * odd) + ((lb_bits)shifted << 52)) & (lb_bits)(x > -900));
}

/* cos and sin of 2 pi turns, to 1e-15: Taylor's series of a quarter of the angle, doubled twice. */
LB_INLINE void lb_pack_turn(lb_pack turns, lb_pack *cosine, lb_pack *sine) {
    const lb_pack r = lb_pack_fraction(turns) * M_PI_2, q = r * r;
    const lb_pack s =
        r * (1 + q * (-1. / 6 +
                      q * (1. / 120 +
                           q * (-1. / 5040 + q * (1. / 362880 +
                                                  q * (-1. / 39916800 + q * (1. / 6227020800 +
                                                                             q * (-1. / 1307674368000))))))));
    const lb_pack c =
        2 + q * (-1. +
                 q * (1. / 12 +
                      q * (-1. / 360 +
                           q * (1. / 20160 + q * (-1. / 1814400 +
                                                  q * (1. / 239500800 + q * (-1. / 43589145600 +
                                                                             q * (1. / 10461394944000))))))));
    const lb_pack half_sine = s * c, half_cosine = 1 - 2 * s * s, twice = half_sine + half_sine;
    *sine = twice * half_cosine;
    *cosine = 1 - twice * half_sine;
}

#endif
