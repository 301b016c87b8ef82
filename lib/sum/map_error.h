/* The error of a map's sum over its pixels. The pixels cannot show what falls between them, so it is the
 * distance from a sum that the solver makes afresh from the map's loop, plus that sum's own error. */
#ifndef LB_SUM_MAP_ERROR_H
#define LB_SUM_MAP_ERROR_H

#include "job/job.h"
#include "job/spectrum.h"

/* The job's modes are those of the spectrum from `first` on. Where no such sum can be had, the errors are
 * made as large as the values, with a notice. */
int lb_add_map_errors(const lb_job *job, lb_spectrum *spectrum, size_t first, int threads,
                      lb_report *report) LB_MUST_USE;

#endif
