/* The mean force on each segment of a loop as it is. */
#ifndef LB_EVOLVE_RATES_H
#define LB_EVOLVE_RATES_H

#include "loop/loop.h"

typedef LB_LIST(lb_rate_row) lb_rate_rows;

/* The options may be NULL. */
int lb_rates_of_segments(const lb_loop *loop, const lb_evolve_options *given, lb_rate_rows *rows,
                         lb_report *report) LB_MUST_USE;

#endif
