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

/* The series below leaves out under 1e-17 for |y|^2 up to these, with so many terms. */
#define LARGEST_Y2 0.073
#define LARGEST_SHORT_Y2 0.004
enum { TERMS = 13, SHORT_TERMS = 6 };

/* 1/3 + y^2/5 + y^4/7 ..., by Knuth's recurrence for real coefficients, which takes two multiply-adds a term.
 */
LB_INLINE complex_pack atanh_series(complex_pack y2, const int terms) {
    const lb_pack trace = y2.re + y2.re;
    const lb_pack norm = size2(y2);
    lb_pack high = lb_pack_of(1. / (2 * terms + 1));
    lb_pack low = lb_pack_of(1. / (2 * terms - 1));

#pragma GCC unroll 16
    for (int n = terms - 2; n >= 1; n--) {
        const lb_pack next = low + trace * high;
        low = 1. / (2 * n + 1) - norm * high;
        high = next;
    }
    return (complex_pack){low + y2.re * high, y2.im * high};
}

typedef struct {
    complex_pack half_log; /* T */
    complex_pack mean;     /* S */
    complex_pack over_y;   /* S / y */
} line_logs;

LB_INLINE line_logs logs_by_series(complex_pack y, const int terms) {
    const complex_pack over_y = times(y, atanh_series(times(y, y), terms));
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

/* For lanes of which some are `large`. */
LB_INLINE line_logs logs_in_general(complex_pack f0, complex_pack change, complex_pack y, lb_bits large) {
    complex_pack ratio = divided(plus(f0, change), f0);
    const lb_pack angle = turn_to_axis(&ratio);
    ratio.re += 0x1p-200; /* where f1 is 0, its logarithm has no weight */
    const lb_pack power = scale_to_one(&ratio);

    const complex_pack reduced =
        divided((complex_pack){ratio.re - 1, ratio.im}, (complex_pack){ratio.re + 1, ratio.im});
    const line_logs series = logs_by_series(choose(large, reduced, y), TERMS);

    const complex_pack half_log = plus(series.half_log, (complex_pack){M_LN2 / 2 * power, angle / 2});
    const complex_pack inverse_y = divided(plus(plus(f0, f0), change), change);
    complex_pack mean = times(half_log, inverse_y);
    mean.re -= 1;
    return (line_logs){choose(large, half_log, series.half_log), choose(large, mean, series.mean),
                       choose(large, times(mean, inverse_y), series.over_y)};
}

#endif
