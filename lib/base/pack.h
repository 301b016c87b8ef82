/* Arithmetic on packs of LB_WIDTH doubles, for kernels that are compiled once per instruction set. */
#ifndef LB_PACK_H
#define LB_PACK_H

#include <stdbool.h>
#include <stdint.h>
#include <string.h>

#include "base/vec.h"

#ifdef __AVX512F__
#include <immintrin.h>
#endif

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

/* Subtracting 0 is no operation, while adding it would be one, for the sake of -0. */
LB_INLINE lb_pack lb_pack_of(double x) {
    return x - (lb_pack){0};
}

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

/* AVX has one instruction for each of these, with the same result, which the compiler does not find. */
LB_INLINE lb_pack lb_pack_min(lb_pack a, lb_pack b) {
#if LB_WIDTH == 4 && defined(__AVX2__)
    return __builtin_ia32_minpd256(a, b);
#elif LB_WIDTH == 8 && defined(__AVX512F__)
    return _mm512_min_pd(a, b);
#else
    return lb_pack_select((lb_bits)(a < b), a, b);
#endif
}

LB_INLINE lb_pack lb_pack_max(lb_pack a, lb_pack b) {
#if LB_WIDTH == 4 && defined(__AVX2__)
    return __builtin_ia32_maxpd256(a, b);
#elif LB_WIDTH == 8 && defined(__AVX512F__)
    return _mm512_max_pd(a, b);
#else
    return lb_pack_select((lb_bits)(a > b), a, b);
#endif
}

LB_INLINE bool lb_pack_any(lb_bits mask) {
#if LB_WIDTH == 4 && defined(__AVX2__)
    return __builtin_ia32_movmskpd256((lb_pack)mask) != 0;
#elif LB_WIDTH == 8 && defined(__AVX512F__)
    return _mm512_test_epi64_mask((__m512i)mask, (__m512i)mask) != 0;
#else
    uint64_t any = 0;
    for (int lane = 0; lane < LB_WIDTH; lane++)
        any |= mask[lane];
    return any != 0;
#endif
}

LB_INLINE double lb_pack_total(lb_pack x) {
    double sum = 0;
    for (int lane = 0; lane < LB_WIDTH; lane++)
        sum += x[lane];
    return sum;
}

LB_INLINE lb_pack lb_pack_abs(lb_pack x) {
    return (lb_pack)((lb_bits)x & (UINT64_MAX >> 1));
}

LB_INLINE lb_pack lb_pack_fraction(lb_pack x) {
    return x - ((x + LB_ROUNDER) - LB_ROUNDER);
}

LB_INLINE lb_pack lb_pack_sqrt(lb_pack x) {
#pragma GCC unroll 8
    for (int lane = 0; lane < LB_WIDTH; lane++)
        x[lane] = sqrt(x[lane]);
    return x;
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

LB_INLINE lb_pack lb_pack3_dot(lb_pack3 a, lb_pack3 b) {
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

LB_INLINE lb_pack3 lb_pack3_cross(lb_pack3 a, lb_pack3 b) {
    return (lb_pack3){a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

/* a + factor b */
LB_INLINE lb_pack3 lb_pack3_step(lb_pack3 a, double factor, lb_pack3 b) {
    return (lb_pack3){a.x + factor * b.x, a.y + factor * b.y, a.z + factor * b.z};
}

/* a + factor b, with a factor for each lane. */
LB_INLINE lb_pack3 lb_pack3_add(lb_pack3 a, lb_pack factor, lb_pack3 b) {
    return (lb_pack3){a.x + factor * b.x, a.y + factor * b.y, a.z + factor * b.z};
}

LB_INLINE lb_pack3 lb_pack3_add_vec(lb_pack3 a, lb_pack factor, lb_vec b) {
    return (lb_pack3){a.x + factor * b.x, a.y + factor * b.y, a.z + factor * b.z};
}

LB_INLINE lb_pack3 lb_pack3_scale(lb_pack factor, lb_pack3 a) {
    return (lb_pack3){factor * a.x, factor * a.y, factor * a.z};
}

/* Some unit vectors with u x v = k, for fluxes that do not depend on which. The formula is that of Duff and
 * others (2017), and has no pole. */
LB_INLINE void lb_pack3_frame(lb_pack3 k, lb_pack3 *u, lb_pack3 *v) {
    const lb_pack one = (lb_pack){0} + 1;
    const lb_pack sign = lb_pack_select((lb_bits)(k.z < 0), -one, one);
    const lb_pack scale = -1 / (sign + k.z);
    const lb_pack mixed = k.x * k.y * scale;

    *u = (lb_pack3){1 + sign * k.x * k.x * scale, sign * mixed, -sign * k.x};
    *v = (lb_pack3){mixed, sign + k.y * k.y * scale, -k.y};
}

/* Series are summed for this many packs at once: they are long chains of multiply-adds, and one chain alone
 * would leave the core waiting. */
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

#endif
