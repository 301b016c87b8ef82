/* Sums flux over the sky, mode by mode, with errors. */
#ifndef LB_SPECTRUM_H
#define LB_SPECTRUM_H

#include "stream/source.h"

/* Start from {0}. */
typedef struct {
    lb_doubles modes; /* in the order given */
    LB_LIST(lb_rates) rates;
    lb_rates whole; /* a kinked loop's total */
    lb_plan plan;
    lb_buffer history, loop;
    bool moments, modes_unknown;
    double tolerance; /* that the sums were meant to meet, or 0 if none was promised */
} lb_spectrum;

/* The files are the shards of one job, or hold different modes of one loop. */
int lb_spectrum_read(lb_spectrum *spectrum, char *const *paths, size_t count, lb_report *report) LB_MUST_USE;
void lb_spectrum_free(lb_spectrum *spectrum);

#endif
