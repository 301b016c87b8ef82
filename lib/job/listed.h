/* Rates at some modes, which ascend. */
#ifndef LB_JOB_LISTED_H
#define LB_JOB_LISTED_H

#include "base/rates.h"
#include "base/solve.h"

typedef struct {
    const double *mode;
    const lb_rates *rates;
    size_t count;
} lb_listed;

/* The first place whose mode is at least `mode`. */
static inline size_t lb_listed_place(const lb_listed *listed, double mode) {
    return lb_count_below(listed->mode, sizeof(double), listed->count, mode);
}

/* The sum of those with from <= m <= to. */
static inline lb_rates lb_listed_sum(const lb_listed *listed, double from, double to) {
    lb_rates sum = {0};
    for (size_t i = lb_listed_place(listed, from); i < listed->count && listed->mode[i] <= to; i++)
        lb_rates_add(&sum, 1, &listed->rates[i]);
    return sum;
}

#endif
