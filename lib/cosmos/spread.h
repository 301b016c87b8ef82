/* How the power of each row of a spectrum's table is spread over its modes. docs/background.md gives the
 * rules, under "From a table to modes". A slope is q in P_m ~ m^-(1 + q). */
#ifndef LB_COSMOS_SPREAD_H
#define LB_COSMOS_SPREAD_H

#include <stddef.h>

#include "cosmos/weights.h"
#include "loopbeam.h"

#define LB_CUSP_SLOPE (1. / 3)
#define LB_STEEPEST_SLOPE 8.0
#define LB_ROUGH_MODES 30.0

/* A table's rows, in ascending order. */
typedef struct {
    const lb_power_bin *bin;
    size_t count;
} lb_power_bins;

typedef struct {
    lb_power_law law;
    double measured_slope; /* from the neighbouring rows; an open bin's law may be a known one near it */
    double slope_error;    /* of a closed bin */
} lb_bin_spread;

lb_bin_spread lb_spread_of_bin(lb_power_bins table, size_t i);

/* A bin's width and middle in ln m. */
double lb_bin_log_width(const lb_power_bin *bin);
double lb_bin_log_middle(const lb_power_bin *bin);

/* The closed bins before `end` that begin within this factor of their last mode, as one bin. */
lb_power_bin lb_last_stretch(const lb_power_bin *bins, size_t end, double factor, size_t *first);

/* What lies between row i and the one before it. */
typedef enum { LB_NO_GAP, LB_GAP_BETWEEN_SAMPLES, LB_SILENT_GAP } lb_gap;
lb_gap lb_gap_before(lb_power_bins table, size_t i);

/* Rows of single modes with a gap between them are samples of P_m. The gap gets the power law through both.
 * This returns its power, and sets its relative error. */
double lb_power_between_samples(lb_power_bins table, size_t i, lb_power_law *law, double *relative_error);

#endif
