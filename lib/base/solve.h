/* Roots and thresholds in one variable. */
#ifndef LB_SOLVE_H
#define LB_SOLVE_H

#include <stdbool.h>
#include <stddef.h>

/* Solves f(x) = 0 for an increasing f with a root in [low, high], by Newton's steps kept inside it. */
typedef double (*lb_increasing)(const void *context, double x, double *slope);
double lb_solve_increasing(lb_increasing f, const void *context, double low, double high, double guess);

/* A condition fails at `before` and holds at `after`, which may be the smaller. This halves the interval
 * until it is no wider than `width`, or as narrow as doubles allow, and returns the end where it holds. */
typedef bool (*lb_condition)(void *context, double x);
double lb_bisect(lb_condition holds, void *context, double before, double after, double width);

/* How many of `count` ascending doubles, `stride` bytes apart, are below `value`. */
static inline size_t lb_count_below(const double *first, size_t stride, size_t count, double value) {
    size_t low = 0;
    size_t high = count;

    while (low < high) {
        const size_t middle = (low + high) / 2;
        if (*(const double *)(const void *)((const char *)first + middle * stride) < value)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

/* For qsort, on doubles or on structures that start with one. */
int lb_ascending(const void *left, const void *right);

#endif
