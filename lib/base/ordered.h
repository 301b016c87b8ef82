/* Read, compute and write a sequence of items on several threads, keeping their order, so that the
 * output is the same for any number of threads. */
#ifndef LB_ORDERED_H
#define LB_ORDERED_H

#include <stdbool.h>

#include "base/report.h"

/* An item lives in one of lb_ordered_slots(threads) slots, which the caller provides. `take` and
 * `give` (which may be NULL) each run on one thread at a time; `take` sets *end when there is no further
 * item. */
typedef struct {
    int (*take)(void *context, size_t slot, bool *end, lb_report *report);
    int (*work)(void *context, size_t slot, int thread, lb_report *report);
    int (*give)(void *context, size_t slot, lb_report *report);
} lb_ordered_steps;

size_t lb_ordered_slots(int threads);
int lb_ordered_run(const lb_ordered_steps *steps, void *context, int threads, lb_report *report) LB_MUST_USE;

#endif
