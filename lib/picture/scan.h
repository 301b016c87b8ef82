/* A scan, written for pipelines/gnuplot/scan.gp: a panel for each quantity, over one or two parameters. */
#ifndef LB_PICTURE_SCAN_H
#define LB_PICTURE_SCAN_H

#include "picture/results.h"

int lb_scan_print(const lb_result_table *scan, lb_buffer *data, lb_buffer *settings,
                  lb_report *report) LB_MUST_USE;

#endif
