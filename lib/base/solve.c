#include "base/solve.h"

#include <math.h>

/* Our variables are of order 1. After a step this small Newton's next is below rounding, and an interval
 * this narrow is a few roundings wide. */
static const double LAST_STEP = 1e-14;
static const double NARROWEST = 1e-15;
/* Newton's step is taken while it shrinks by this factor; otherwise the interval is halved. */
static const double LEAST_PROGRESS = 0.9;
/* Even if every other step halves, this is twice what 53 bits need. */
enum { MOST_STEPS = 200 };

double lb_solve_increasing(lb_increasing f, const void *context, double low, double high, double guess) {
    double x = guess >= low && guess <= high ? guess : (low + high) / 2;
    double stride = high - low;

    for (int pass = 0; pass < MOST_STEPS; pass++) {
        double slope;
        const double value = f(context, x, &slope);
        const double step = value / slope;
        if (value == 0)
            break;
        if (fabs(step) < LAST_STEP)
            return x - step;

        if (value < 0)
            low = x;
        else
            high = x;

        if (x - step > low && x - step < high && fabs(step) < LEAST_PROGRESS * stride) {
            stride = fabs(step);
            x -= step;
        } else {
            stride = (high - low) / 2;
            x = low + stride;
        }

        if (high - low < NARROWEST)
            break;
    }
    return x;
}

double lb_bisect(lb_condition holds, void *context, double before, double after, double width) {
    while (fabs(after - before) > width) {
        const double middle = (before + after) / 2;
        if (middle == before || middle == after)
            break;

        if (holds(context, middle))
            after = middle;
        else
            before = middle;
    }
    return after;
}

int lb_ascending(const void *left, const void *right) {
    const double *a = left;
    const double *b = right;
    return (*a > *b) - (*a < *b);
}
