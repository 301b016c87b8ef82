/* Exponentials, sines and cosines of packs. The exponential and lb_pack_turn take LB_CHAINS packs at once.
 *
 * The kernels' phases come in turns and their dampings in powers of two, so argument reduction is
 * one subtraction. That, and inlining, is why these stand here in place of a library such as SLEEF. */
#ifndef LB_PACK_FUNCTIONS_H
#define LB_PACK_FUNCTIONS_H

#include "base/pack.h"

/* cos and sin of one pack of angles, in radians, of up to a few turns. Directions need every digit, so the
 * angle is reduced by quarter turns in two parts, of which the first is exact. */
LB_INLINE void lb_pack_sincos(lb_pack angle, lb_pack *cosine, lb_pack *sine) {
    static const double QUARTER_TURN_HEAD = 0x1.921fb544p0;
    static const double QUARTER_TURN_TAIL = 0x1.0b4611a626331p-34;
    const lb_pack rounded = angle * M_2_PI + LB_ROUNDER;
    const lb_pack quarters = rounded - LB_ROUNDER;
    const lb_pack rest = (angle - quarters * QUARTER_TURN_HEAD) - quarters * QUARTER_TURN_TAIL;

    /* Taylor's series of (1 - cos x) / (x^2 / 2) and (x - sin x) / (x^3 / 6), nested. */
    const lb_pack square = rest * rest;
    lb_pack cosine_factor = (lb_pack){0} + 1;
    lb_pack sine_factor = cosine_factor;
#pragma GCC unroll 8
    for (int n = 16; n > 2; n -= 2) {
        cosine_factor = 1 - square * (1. / (n * (n - 1))) * cosine_factor;
        sine_factor = 1 - square * (1. / (n * (n + 1))) * sine_factor;
    }
    const lb_pack rest_cosine = 1 - square / 2 * cosine_factor;
    const lb_pack rest_sine = rest - rest * square * (1. / 6) * sine_factor;

    const lb_bits odd_quarter = -((lb_bits)rounded & 1);
    const lb_bits sign_of_half = ((lb_bits)rounded & 2) << 62;
    *cosine = (lb_pack)((lb_bits)lb_pack_select(odd_quarter, -rest_sine, rest_cosine) ^ sign_of_half);
    *sine = (lb_pack)((lb_bits)lb_pack_select(odd_quarter, rest_cosine, rest_sine) ^ sign_of_half);
}

/* 2^x or up to 7% more, for |x| < 1000: the chords between the powers of two. The sum leaves 2^20 (x + 1023)
 * in the low bits, and the shift makes them an exponent and a fraction. */
LB_INLINE lb_pack lb_pack_above_exp2(lb_pack x) {
    static const double BIAS = 1023 + 0x1p-20;
    return (lb_pack)((lb_bits)(x + (0x1p32 + BIAS)) << 32);
}

#if LB_WIDTH == 8 && defined(__AVX512F__)
/* AVX-512 looks up a table of sixteen numbers in one instruction, which leaves far shorter series. */
#include <immintrin.h>

/* Lists first + lane for the chosen lanes, and returns how many. It may write LB_WIDTH numbers. */
LB_INLINE size_t lb_pack_list(lb_bits chosen, uint32_t first, uint32_t *list) {
    const __mmask8 mask = _mm512_test_epi64_mask((__m512i)chosen, (__m512i)chosen);
    const lb_bits numbers = (lb_bits){0, 1, 2, 3, 4, 5, 6, 7} + first;
    const __m256i packed = _mm512_cvtepi64_epi32(_mm512_maskz_compress_epi64(mask, (__m512i)numbers));
    memcpy(list, &packed, sizeof packed);
    return (size_t)__builtin_popcount(mask);
}

/* Adding this leaves the nearest number of sixteenths in a double's low bits, for sizes below 2^47. */
#define LB_SIXTEENTHS_ROUNDER 0x1.8p48

LB_INLINE lb_pack lb_pack_look_up(const double table[16], lb_pack rounded) {
    return _mm512_permutex2var_pd(lb_pack_load(table), (__m512i)rounded, lb_pack_load(table + 8));
}

/* Replaces x by 2^x for x < 1000, and by 0 for x < -900. The series is Taylor's, to 5e-16. */
LB_INLINE void lb_pack_exp2(lb_pack *x) {
    static const double power_of_sixteenths[16] = {1.0,
                                                   1.0442737824274138,
                                                   1.0905077326652577,
                                                   1.1387886347566916,
                                                   1.189207115002721,
                                                   1.241857812073484,
                                                   1.2968395546510096,
                                                   1.3542555469368927,
                                                   1.4142135623730951,
                                                   1.4768261459394993,
                                                   1.5422108254079407,
                                                   1.6104903319492543,
                                                   1.681792830507429,
                                                   1.7562521603732995,
                                                   1.8340080864093424,
                                                   1.9152065613971474};
    static const double series[] = {M_LN2 * M_LN2 * M_LN2 * M_LN2 * M_LN2 * M_LN2 / 720,
                                    M_LN2 * M_LN2 * M_LN2 * M_LN2 * M_LN2 / 120,
                                    M_LN2 * M_LN2 * M_LN2 * M_LN2 / 24,
                                    M_LN2 * M_LN2 * M_LN2 / 6,
                                    M_LN2 * M_LN2 / 2,
                                    M_LN2,
                                    1};
    lb_pack rounded[LB_CHAINS];
    lb_pack rest[LB_CHAINS];
    lb_pack sum[LB_CHAINS];

    LB_EACH_CHAIN (c) {
        rounded[c] = x[c] + LB_SIXTEENTHS_ROUNDER;
        rest[c] = x[c] - (rounded[c] - LB_SIXTEENTHS_ROUNDER);
    }
    lb_pack_polynomial(series, 7, rest, sum);

    /* scalef multiplies by 2 to the whole part of its last argument. */
    LB_EACH_CHAIN (c) {
        const __mmask8 visible = _mm512_cmp_pd_mask(x[c], (lb_pack){0} - 900, _CMP_GT_OQ);
        x[c] = _mm512_maskz_scalef_pd(visible, sum[c] * lb_pack_look_up(power_of_sixteenths, rounded[c]),
                                      rounded[c] - LB_SIXTEENTHS_ROUNDER);
    }
}

/* cos and sin of 2 pi turns, to 1e-15. `turns` may be one of the results. */
LB_INLINE void lb_pack_turn(const lb_pack *turns, lb_pack *cosine, lb_pack *sine) {
    /* A turn and a quarter, so that the cosines start at the fifth. */
    static const double sine_of_sixteenths[20] = {0,  0.38268343236508977,  M_SQRT1_2,  0.92387953251128676,
                                                  1,  0.92387953251128676,  M_SQRT1_2,  0.38268343236508977,
                                                  0,  -0.38268343236508977, -M_SQRT1_2, -0.92387953251128676,
                                                  -1, -0.92387953251128676, -M_SQRT1_2, -0.38268343236508977,
                                                  0,  0.38268343236508977,  M_SQRT1_2,  0.92387953251128676};
    static const double sine_series[] = {1. / 362880, -1. / 5040, 1. / 120, -1. / 6, 1};
    static const double cosine_series[] = {-1. / 3628800, 1. / 40320, -1. / 720, 1. / 24, -1. / 2, 1};
    lb_pack rounded[LB_CHAINS];
    lb_pack angle[LB_CHAINS];
    lb_pack square[LB_CHAINS];
    lb_pack rest_sine[LB_CHAINS];
    lb_pack rest_cosine[LB_CHAINS];

    LB_EACH_CHAIN (c) {
        rounded[c] = turns[c] + LB_SIXTEENTHS_ROUNDER;
        angle[c] = (turns[c] - (rounded[c] - LB_SIXTEENTHS_ROUNDER)) * LB_TAU;
        square[c] = angle[c] * angle[c];
    }

    lb_pack_polynomial(sine_series, 5, square, rest_sine);
    lb_pack_polynomial(cosine_series, 6, square, rest_cosine);

    LB_EACH_CHAIN (c) {
        const lb_pack table_sine = lb_pack_look_up(sine_of_sixteenths, rounded[c]);
        const lb_pack table_cosine = lb_pack_look_up(sine_of_sixteenths + 4, rounded[c]);
        rest_sine[c] *= angle[c];

        sine[c] = table_sine * rest_cosine[c] + table_cosine * rest_sine[c];
        cosine[c] = table_cosine * rest_cosine[c] - table_sine * rest_sine[c];
    }
}

#else

/* Lists first + lane for the chosen lanes, and returns how many. It may write LB_WIDTH numbers. */
LB_INLINE size_t lb_pack_list(lb_bits chosen, uint32_t first, uint32_t *list) {
    size_t count = 0;
#pragma GCC unroll 8
    for (int lane = 0; lane < LB_WIDTH; lane++) {
        list[count] = first + (uint32_t)lane;
        count += chosen[lane] & 1;
    }
    return count;
}

/* The polynomials below match their functions at the Chebyshev points of their ranges. For rounding's
 * accuracy that takes about a fifth fewer terms than Taylor's series. */

/* Replaces x by 2^x for x < 1000, and by 0 for x < -900, to 5e-16. */
LB_INLINE void lb_pack_exp2(lb_pack *x) {
    /* 2^r for |r| <= 1/2. */
    static const double series[] = {7.072585949269223e-09,
                                    1.0208690299958306e-07,
                                    1.321544258792169e-06,
                                    1.5252657260200837e-05,
                                    0.0001540353044173605,
                                    0.0013333558230164974,
                                    0.009618129107606888,
                                    0.05550410866444772,
                                    0.24022650695910097,
                                    0.69314718055995,
                                    1.0};
    lb_pack rest[LB_CHAINS];
    lb_pack sum[LB_CHAINS];

    LB_EACH_CHAIN (c)
        rest[c] = lb_pack_fraction(x[c]);
    lb_pack_polynomial(series, 11, rest, sum);

    LB_EACH_CHAIN (c)
        x[c] = (lb_pack)(((lb_bits)sum[c] + ((lb_bits)(x[c] + LB_ROUNDER) << 52)) & (lb_bits)(x[c] > -900));
}

/* Adding this leaves the nearest number of halves in a double's low bits, for sizes below 2^50. */
#define LB_HALVES_ROUNDER 0x1.8p51

/* cos and sin of 2 pi turns, to 1e-15. `turns` may be one of the results. */
LB_INLINE void lb_pack_turn(const lb_pack *turns, lb_pack *cosine, lb_pack *sine) {
    /* cos(2 pi r) and sin(2 pi r) / r in powers of r^2, for |r| <= 1/4. */
    static const double cosine_series[] = {0.2719458494999813,  -1.7132184107005932, 7.903462492085097,
                                           -26.426254066690255, 60.24464131316041,   -85.45681720598061,
                                           64.93939402266395,   -19.739208802178705, 1.0};
    static const double sine_series[] = {-0.6925067010720717, 3.817365633469135,  -15.09450614073429,
                                         42.05868995395094,   -76.70585968962867, 81.60524927557977,
                                         -41.341702240398284, 6.283185307179585};
    lb_bits sign[LB_CHAINS];
    lb_pack rest[LB_CHAINS];
    lb_pack square[LB_CHAINS];

    LB_EACH_CHAIN (c) {
        const lb_pack rounded = turns[c] + LB_HALVES_ROUNDER;
        sign[c] = (lb_bits)rounded << 63;
        rest[c] = turns[c] - (rounded - LB_HALVES_ROUNDER);
        square[c] = rest[c] * rest[c];
    }

    lb_pack_polynomial(cosine_series, 9, square, cosine);
    lb_pack_polynomial(sine_series, 8, square, sine);

    LB_EACH_CHAIN (c) {
        cosine[c] = (lb_pack)((lb_bits)cosine[c] ^ sign[c]);
        sine[c] *= (lb_pack)((lb_bits)rest[c] ^ sign[c]);
    }
}

#endif

#endif
