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
#define LB_PATH portable
#endif

/* name_portable, name_avx2 and so on, for the path that is being compiled. */
#define LB_ON_PATH(name) LB_JOIN(name, LB_PATH)
#define LB_JOIN(name, path) LB_JOIN_EXPANDED(name, path)
#define LB_JOIN_EXPANDED(name, path) name##_##path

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

/* A pack of three-vectors. */
typedef struct {
    lb_pack x, y, z;
} lb_pack3;

LB_INLINE lb_pack3 lb_pack3_load(const double *x, const double *y, const double *z, size_t at) {
    return (lb_pack3){lb_pack_load(x + at), lb_pack_load(y + at), lb_pack_load(z + at)};
}

/* start + k.a */
LB_INLINE lb_pack lb_pack_add_dot(lb_pack start, lb_pack3 k, lb_vec a) {
    return start + k.x * a.x + k.y * a.y + k.z * a.z;
}

LB_INLINE lb_pack lb_pack_distance2(lb_pack3 k, lb_vec a) {
    const lb_pack x = k.x - a.x;
    const lb_pack y = k.y - a.y;
    const lb_pack z = k.z - a.z;
    return x * x + y * y + z * z;
}

/* The functions below work on this many packs at once: their polynomials are long chains of
 * multiply-adds, and one chain alone would leave the core waiting. */
enum { LB_CHAINS = 4 };
#define LB_EACH_CHAIN(c) _Pragma("GCC unroll 4") for (int(c) = 0; (c) < LB_CHAINS; (c)++)

/* The coefficients run from the highest power down. */
LB_INLINE void lb_pack_polynomial(const double *coefficient, const int count, const lb_pack *x,
                                  lb_pack *sum) {
    LB_EACH_CHAIN (c)
        sum[c] = coefficient[0] * x[c] + coefficient[1];
#pragma GCC unroll 12
    for (int p = 2; p < count; p++) {
        LB_EACH_CHAIN (c)
            sum[c] = sum[c] * x[c] + coefficient[p];
    }
}

/* Replaces x by 2^x for x < 1000, and by 0 for x < -900. Taylor's series, to rounding. */
LB_INLINE void lb_pack_exp2(lb_pack *x) {
    static const double series[] = {
        1. / 479001600, 1. / 39916800, 1. / 3628800, 1. / 362880, 1. / 40320, 1. / 5040, 1. / 720,
        1. / 120,       1. / 24,       1. / 6,       1. / 2,      1,          1};
    lb_pack rest[LB_CHAINS];
    lb_pack sum[LB_CHAINS];

    LB_EACH_CHAIN (c)
        rest[c] = lb_pack_fraction(x[c]) * M_LN2;
    lb_pack_polynomial(series, 13, rest, sum);

    LB_EACH_CHAIN (c)
        x[c] = (lb_pack)(((lb_bits)sum[c] + ((lb_bits)(x[c] + LB_ROUNDER) << 52)) & (lb_bits)(x[c] > -900));
}

/* cos and sin of 2 pi turns, to 1e-15: Taylor's series of a quarter of the angle, doubled twice.
 * `turns` may be one of the results. */
LB_INLINE void lb_pack_turn(const lb_pack *turns, lb_pack *cosine, lb_pack *sine) {
    static const double sine_series[] = {-1. / 1307674368000, 1. / 6227020800, -1. / 39916800, 1. / 362880,
                                         -1. / 5040,          1. / 120,        -1. / 6,        1};
    static const double twice_cosine_series[] = {1. / 10461394944000,
                                                 -1. / 43589145600,
                                                 1. / 239500800,
                                                 -1. / 1814400,
                                                 1. / 20160,
                                                 -1. / 360,
                                                 1. / 12,
                                                 -1,
                                                 2};
    lb_pack angle[LB_CHAINS];
    lb_pack square[LB_CHAINS];
    lb_pack s[LB_CHAINS];
    lb_pack twice_c[LB_CHAINS];

    LB_EACH_CHAIN (c) {
        angle[c] = lb_pack_fraction(turns[c]) * M_PI_2;
        square[c] = angle[c] * angle[c];
    }

    lb_pack_polynomial(sine_series, 8, square, s);
    LB_EACH_CHAIN (c)
        s[c] *= angle[c];

    lb_pack_polynomial(twice_cosine_series, 9, square, twice_c);
    LB_EACH_CHAIN (c) {
        const lb_pack half_sine = s[c] * twice_c[c];
        const lb_pack half_cosine = 1 - (s[c] + s[c]) * s[c];
        const lb_pack twice = half_sine + half_sine;
        sine[c] = twice * half_cosine;
        cosine[c] = 1 - twice * half_sine;
    }
}

#endif
