/* Reads flux streams or maps into their sums over the sky. */
#ifndef LB_STAGE_SUMS_H
#define LB_STAGE_SUMS_H

#include "job/spectrum.h"

/* The files are the shards of one job, or hold different modes of one loop. The spectrum comes closed, and
 * `history` gets the files' commands. */
int lb_read_sums(char *const *paths, size_t count, const char *columns, int threads, lb_spectrum *spectrum,
                 lb_buffer *history, lb_report *report) LB_MUST_USE;

#endif
