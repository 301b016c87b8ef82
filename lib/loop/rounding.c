#include "loop/rounding.h"

#include <stdbool.h>

#include "base/vec.h"

/* Past this many digits a double no longer shows where the decimals ended. Up to SINGLE_DIGITS, the numbers
 * may have been single precision before they were printed. */
enum { MOST_DIGITS = 13, SINGLE_DIGITS = 9 };

/* Numbers whose last digit is more than this share of their range are taken as exact. */
static const double COARSEST = 0.02;

static bool has_digits(double value, int digits) {
    if (fabs(value) < LB_TINY / DBL_EPSILON)
        return true;
    const double scaled = value * pow(10, digits - 1 - floor(log10(fabs(value))));
    return fabs(scaled - rint(scaled)) <= 8 * DBL_EPSILON * fabs(scaled);
}

double lb_rounding_of(const double *first, size_t stride, size_t count) {
    int digits = 1;
    bool all_single = true;
    double largest = 0;
    double range = 0;

    for (size_t j = 0; j < count; j++)
        for (size_t i = 0; i < 3; i++) {
            const double value = first[j * stride + i];
            while (digits <= MOST_DIGITS && !has_digits(value, digits))
                digits++;
            all_single = all_single && fabs(value) < FLT_MAX && value == (double)(float)value;
            largest = lb_max(largest, fabs(value));
            range = lb_max(range, fabs(value - first[i]));
        }

    double unit = digits <= MOST_DIGITS && largest > 0 ? pow(10, floor(log10(largest)) + 1 - digits) : 0;
    if (unit >= 1)
        return 0;
    if (all_single || digits <= SINGLE_DIGITS)
        unit = lb_max(unit, FLT_EPSILON * largest);
    return unit <= COARSEST * range ? unit : 0;
}
