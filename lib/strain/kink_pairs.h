/* A polygon's strain is straight between the moments at which two kinks, one of each mover, are seen
 * together. So one pass over the pairs gives any number of samples. */
#ifndef LB_FLUX_KINK_PAIRS_H
#define LB_FLUX_KINK_PAIRS_H

#include "strain/waveform.h"

/* False: out of memory. */
bool lb_kink_pairs_strain(const lb_waveform *waveform, const double *times, size_t count,
                          lb_strain *out) LB_MUST_USE;

/* Appends those moments from one time to another, in order. It refuses more than `most`. */
int lb_kink_pairs_list(const lb_waveform *waveform, double from, double to, size_t most, lb_doubles *times,
                       lb_report *report) LB_MUST_USE;

#endif
