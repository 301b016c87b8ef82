/* Every limit on input. docs/formats.md lists them for users. */
#ifndef LB_LIMITS_H
#define LB_LIMITS_H

#include <stdbool.h>
#include <stdint.h>

#include "base/report.h"

#define LB_MAX_MODE INT64_C(1000000000000) /* beyond it a double no longer fixes the phase */
#define LB_MAX_MODE_COUNT 1000000
#define LB_MAX_NSIDE 32768
#define LB_MAX_ORDER 24 /* a UNIQ number is then exact in a double */
#define LB_MAX_HARMONICS 2048
#define LB_MAX_RANDOM_HARMONICS 256
#define LB_MAX_SEGMENTS 1000000
#define LB_MAX_TABLE_ROWS 4000000
#define LB_MAX_LINE (1 << 20)
#define LB_MAX_FILE (256 << 20) /* loop files, tables and stream headers */
#define LB_MAX_BLOCK_ROWS 32768
#define LB_FEWEST_MESH_SEGMENTS 8
#define LB_MOST_THINNED_SEGMENTS 20000 /* evolve merges them one at a time, which takes their square */
#define LB_MAX_SHARDS 1000
#define LB_MAX_THREADS 1024
#define LB_MIN_TOLERANCE 1e-13

/* The tolerances that are aimed at when none is given: for a sum over all modes, and for all else. */
#define LB_TOTAL_TOLERANCE 1e-6
#define LB_DEFAULT_TOLERANCE 1e-9

/* A sum for which no tolerance was given warns only if its error is above this. */
#define LB_QUIET_TOLERANCE 1e-3

int lb_tolerance_check(double tolerance, lb_report *report) LB_MUST_USE;
int lb_nside_check(int64_t nside, bool nested, lb_report *report) LB_MUST_USE;

#endif
