/* The C library needs three trials and some microseconds for this, which was most of the time of a long
 * table. A long double's spare bits decide nearly every case at once, and the rest are left to it. */
#include "base/decimal.h"

#include <float.h>
#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { FEWEST_DIGITS = 15, MOST_DIGITS = 17 };

/* Up to 10^27 a power of ten is exact in 64 bits, so a value within these is scaled by two roundings at most.
 */
enum { EXACT_POWER = 27 };
static const double SMALLEST = 1e-37;
static const double LARGEST = 1e16;
/* The roundings of long double move the 17th digit by less than this. */
static const double MARGIN = 0.015;

static size_t print_by_trial(double value, char *text) {
    for (int digits = FEWEST_DIGITS; digits <= MOST_DIGITS; digits++) {
        snprintf(text, LB_DECIMAL_SIZE, "%.*g", digits, value);
        if (strtod(text, NULL) == value)
            break;
    }

    char *comma = strchr(text, ',');
    if (comma)
        *comma = '.';
    return strlen(text);
}

static long double power_of_ten(int exponent) {
    static const long double SMALL[] = {1e0L, 1e1L, 1e2L, 1e3L, 1e4L, 1e5L, 1e6L, 1e7L};
    static const long double LARGE[] = {1e0L, 1e8L, 1e16L, 1e24L};
    return SMALL[exponent % 8] * LARGE[exponent / 8];
}

static long double scale_up(double value, int exponent) {
    const int first = exponent < EXACT_POWER ? exponent : EXACT_POWER;
    return value * power_of_ten(first) * power_of_ten(exponent - first);
}

/* Sets the 17 digits, of which the last may be zeros, and how many count. False if it is too close to call.
 */
static bool find_digits(double size, int *exponent, uint64_t *digits, int *precision) {
    int binary_exponent;
    const double mantissa = frexp(size, &binary_exponent);
    *exponent = (int)floor(log10(size));
    const long double scaled = scale_up(size, MOST_DIGITS - 1 - *exponent);
    if (mantissa == 0.5 || scaled < 1e16L + 100 || scaled > 1e17L - 100)
        return false;

    /* Doubles are far quicker, and two of them hold the scaled value exactly. */
    const double rounded = (double)scaled;
    const double excess = (double)(scaled - rounded);
    const double fraction = excess - floor(excess);
    const uint64_t whole = (uint64_t)((int64_t)rounded + (int64_t)floor(excess));

    const double half_step = rounded * 0x1p-54 / mantissa; /* to the next double */
    uint64_t unit = 100;
    for (*precision = FEWEST_DIGITS; *precision <= MOST_DIGITS; ++*precision, unit /= 10) {
        const double rest = (double)(whole % unit) + fraction;
        const bool up = 2 * rest > (double)unit;
        const double miss = up ? (double)unit - rest : rest;
        if (miss > half_step + MARGIN)
            continue;

        *digits = (whole / unit + up) * unit;
        return miss < half_step - MARGIN && 2 * miss < (double)unit - 2 * MARGIN;
    }
    return false;
}

size_t lb_decimal_print(double value, char text[LB_DECIMAL_SIZE]) {
    const double size = fabs(value);
    int exponent;
    int precision;
    uint64_t number;
    if (LDBL_MANT_DIG < 64 || !(size > SMALLEST && size < LARGEST) ||
        !find_digits(size, &exponent, &number, &precision))
        return print_by_trial(value, text);

    char digits[MOST_DIGITS];
    for (int i = MOST_DIGITS; i-- > 0; number /= 10)
        digits[i] = (char)('0' + number % 10);
    int count = MOST_DIGITS;
    while (count > 1 && digits[count - 1] == '0')
        count--;

    /* The digits before the point; if there are none, zeros follow it first. */
    const bool scientific = exponent < -4 || exponent >= precision;
    const int before = scientific ? 1 : exponent + 1;
    char *at = text;
    if (value < 0)
        *at++ = '-';
    for (int i = before > 0 ? 0 : before - 1; i < count || i < before; i++) {
        if (i == before)
            *at++ = '.';
        *at++ = (char)(i < 0 ? '0' : digits[i]);
    }

    if (scientific) {
        *at++ = 'e';
        *at++ = exponent < 0 ? '-' : '+';
        *at++ = (char)('0' + abs(exponent) / 10);
        *at++ = (char)('0' + abs(exponent) % 10);
    }
    *at = 0;
    return (size_t)(at - text);
}
