/* Bands for modes of any height. Those past LB_MAX_MODE stand for their modes by the beam's scaling. */
#ifndef LB_DETECT_HIGH_BANDS_H
#define LB_DETECT_HIGH_BANDS_H

#include "band/band.h"

/* Appends the bands from low to high. False: out of memory. */
bool lb_bands_cut_high(lb_bands *bands, double low, double high, double lattice) LB_MUST_USE;

static inline double lb_band_stretch(const lb_band *band) {
    return band->stretch > 0 ? band->stretch : 1;
}

/* Finds the cusps, and warns of any that do not follow the law, if modes past LB_MAX_MODE are wanted. */
int lb_shape_for_high_modes(lb_shape *shape, double highest_mode, lb_report *report) LB_MUST_USE;

#endif
