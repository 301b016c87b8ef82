/* Integrals of the logarithm of a complex line, for packs.
 *
 * If f runs in a line from f0 to f1, and y = (f1 - f0) / (f1 + f0), then
 *     ln (f1 / f0) = 2 T,  with T = atanh y
 *     the mean of ln f is (ln f0 + ln f1) / 2 + S,  with S = T / y - 1
 *     the mean of (t - 1/2) ln f, for t from 0 to 1, is (T - S / y) / 4.
 * Nearly always y is small, and one series in y^2 gives all three. Otherwise f1 / f0 is first brought near 1,
 * by a power of two and a multiple of 45 degrees, and the same series serves. */
#ifndef LB_FORCE_PACK_LOG_H
#define LB_FORCE_PACK_LOG_H

#include "base/pack.h"

typedef struct {
    lb_pack re, im;
} complex_pack;

LB_INLINE complex_pack plus(complex_pack a, complex_pack b) {
    return (complex_pack){a.re + b.re, a.im + b.im};
}

LB_INLINE complex_pack minus(complex_pack a, complex_pack b) {
    return (complex_pack){a.re - b.re, a.im - b.im};
}

LB_INLINE complex_pack scaled(lb_pack factor, complex_pack a) {
    return (complex_pack){factor * a.re, factor * a.im};
}

LB_INLINE complex_pack times(complex_pack a, complex_pack b) {
    return (complex_pack){a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}

LB_INLINE complex_pack conjugate(complex_pack a) {
    return (complex_pack){a.re, -a.im};
}

LB_INLINE lb_pack size2(complex_pack a) {
    return a.re * a.re + a.im * a.im;
}

LB_INLINE complex_pack divided(complex_pack a, complex_pack b) {
    return scaled(1 / (size2(b) + LB_TINY), times(a, conjugate(b)));
}

LB_INLINE complex_pack choose(lb_bits mask, complex_pack yes, complex_pack no) {
    return (complex_pack){lb_pack_select(mask, yes.re, no.re), lb_pack_select(mask, yes.im, no.im)};
}

/* The series leaves out under 1e-17 for |y|^2 up to this. */
#define LARGEST_Y2 0.073
enum { TERMS = 13 };

/* 1/3 + y^2/5 + y^4/7 ... for LB_CHAINS packs, by Knuth's recurrence for real coefficients, which takes two
 * multiply-adds a term. */
LB_INLINE void atanh_series(const complex_pack *y, complex_pack *sum) {
    lb_pack trace[LB_CHAINS];
    lb_pack norm[LB_CHAINS];
    lb_pack high[LB_CHAINS];
    lb_pack low[LB_CHAINS];
    LB_EACH_CHAIN (c) {
        trace[c] = 2 * (y[c].re * y[c].re - y[c].im * y[c].im);
        norm[c] = size2(y[c]) * size2(y[c]);
        high[c] = lb_pack_of(1. / (2 * TERMS + 1));
        low[c] = lb_pack_of(1. / (2 * TERMS - 1));
    }

#pragma GCC unroll 16
    for (int n = TERMS - 2; n >= 1; n--) {
        LB_EACH_CHAIN (c) {
            const lb_pack next = low[c] + trace[c] * high[c];
            low[c] = 1. / (2 * n + 1) - norm[c] * high[c];
            high[c] = next;
        }
    }

    LB_EACH_CHAIN (c)
        sum[c] = (complex_pack){low[c] + trace[c] / 2 * high[c], 2 * y[c].re * y[c].im * high[c]};
}

typedef struct {
    complex_pack half_log; /* T */
    complex_pack mean;     /* S */
    complex_pack over_y;   /* S / y */
} line_logs;

LB_INLINE line_logs logs_of_series(complex_pack y, complex_pack series) {
    const complex_pack over_y = times(y, series);
    const complex_pack mean = times(y, over_y);
    return (line_logs){plus(y, times(y, mean)), mean, over_y};
}

/* Turns z to within 22.5 degrees of the positive axis, and returns the angle taken off. */
LB_INLINE lb_pack turn_to_axis(complex_pack *z) {
    const lb_bits sign = (lb_bits)z->im & ~(UINT64_MAX >> 1);
    const lb_bits left = (lb_bits)(z->re < 0);
    const lb_pack x = lb_pack_abs(z->re);
    const lb_pack y = lb_pack_abs(z->im);

    /* In the first quadrant, the nearest of 0, 45 and 90 degrees. */
    const lb_bits upright = (lb_bits)(x < (M_SQRT2 - 1) * y);
    const lb_bits level = (lb_bits)(y <= (M_SQRT2 - 1) * x);
    complex_pack turned =
        choose(upright, (complex_pack){y, -x}, (complex_pack){M_SQRT1_2 * (x + y), M_SQRT1_2 * (y - x)});
    turned = choose(level, (complex_pack){x, y}, turned);
    lb_pack angle =
        (lb_pack)(~level & (lb_bits)lb_pack_select(upright, lb_pack_of(M_PI_2), lb_pack_of(M_PI_4)));

    angle = lb_pack_select(left, M_PI - angle, angle);
    *z = (complex_pack){turned.re, (lb_pack)((lb_bits)lb_pack_select(left, -turned.im, turned.im) ^ sign)};
    return (lb_pack)((lb_bits)angle ^ sign);
}

/* Scales z by a power of two to a real part from 0.68 to 1.36, and returns that power. */
LB_INLINE lb_pack scale_to_one(complex_pack *z) {
    const uint64_t exponent_mask = UINT64_C(0x7ff) << 52;
    const lb_bits exponent = (lb_bits)(z->re * (1 / 0.68)) & exponent_mask;
    *z = scaled((lb_pack)((UINT64_C(2046) << 52) - exponent), *z);
    return (lb_pack)(exponent >> 52 | (lb_bits)lb_pack_of(0x1p52)) - (0x1p52 + 1023);
}

/* What is taken out of a line whose y is large. */
typedef struct {
    lb_bits large;
    complex_pack half_log, inverse_y;
} reduction;

/* Replaces the large lanes of y by those of a ratio near 1. */
LB_INLINE reduction reduce_line(complex_pack f0, complex_pack change, complex_pack *y) {
    const complex_pack sum = plus(plus(f0, f0), change);
    const lb_bits large = (lb_bits)(size2(change) > LARGEST_Y2 * size2(sum));

    complex_pack ratio = divided(plus(f0, change), f0);
    const lb_pack angle = turn_to_axis(&ratio);
    ratio.re += 0x1p-200; /* where f1 is 0, its logarithm has no weight */
    const lb_pack power = scale_to_one(&ratio);

    *y = choose(large,
                divided((complex_pack){ratio.re - 1, ratio.im}, (complex_pack){ratio.re + 1, ratio.im}), *y);
    return (reduction){large, {M_LN2 / 2 * power, angle / 2}, divided(sum, change)};
}

/* Puts that back. */
LB_INLINE line_logs restore_line(const reduction *r, line_logs reduced) {
    const complex_pack half_log = plus(reduced.half_log, r->half_log);
    complex_pack mean = times(half_log, r->inverse_y);
    mean.re -= 1;
    return (line_logs){choose(r->large, half_log, reduced.half_log), choose(r->large, mean, reduced.mean),
                       choose(r->large, times(mean, r->inverse_y), reduced.over_y)};
}

#endif
