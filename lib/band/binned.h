/* The result of a sampled sum: each replicate's flux in narrow bins, summed over any range of modes. */
#ifndef LB_BINNED_H
#define LB_BINNED_H

#include "band/band.h"

/* Start from {0}. */
typedef struct {
    lb_bands bands;
    size_t *offset;  /* of each band's rates, which are laid out as [replicate][bin] */
    lb_rates *rates; /* each replicate's share of the sum */
    double lattice;
    double tail_exponent; /* q in the loop's law P_m ~ m^-(1 + q); 0 if the sum ends with the bands */
} lb_binned;

bool lb_binned_init(lb_binned *binned, const lb_bands *bands, const lb_loop *loop,
                    bool all_modes) LB_MUST_USE;
void lb_binned_free(lb_binned *binned);

/* The bin that holds this mode, which must be in the band. */
lb_rates *lb_binned_at(const lb_binned *binned, size_t band, size_t replicate, double mode);

/* The sum over from <= m <= to, where `to` may be infinite. */
lb_rates lb_binned_sum(const lb_binned *binned, double from, double to);

#endif
