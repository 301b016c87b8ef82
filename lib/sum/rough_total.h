/* Sums over all modes that other computations need, to a few digits, and with no notices. */
#ifndef LB_SUM_ROUGH_TOTAL_H
#define LB_SUM_ROUGH_TOTAL_H

#include "loop/loop.h"

/* To about 1e-3, by whichever route is quickest. */
int lb_rough_total(const lb_loop *loop, int threads, lb_rates *total, lb_report *report) LB_MUST_USE;

/* The bins of skysum --bins, and the error of their sum. */
typedef LB_LIST(lb_power_bin) lb_power_bin_list;
int lb_rough_bins(const lb_loop *loop, double in_a_decade, double tolerance, int threads,
                  lb_power_bin_list *bins, double *total_err, lb_report *report) LB_MUST_USE;

#endif
