#include "detect/high_bands.h"

#include "base/limits.h"

bool lb_bands_cut_high(lb_bands *bands, double low, double high, double lattice) {
    const double last = (double)LB_MAX_MODE - 1;
    if (!lb_bands_cut(bands, low, lb_min(high, last), lattice))
        return false;

    /* Each further decade is taken from the last one below LB_MAX_MODE. */
    for (double stretch = 10; (last + 1) * stretch / 10 <= high; stretch *= 10) {
        const size_t first = bands->count;
        if (!lb_bands_cut(bands, lb_max(ceil(low / stretch), (last + 1) / 10),
                          lb_min(floor(high / stretch), last), lattice))
            return false;
        for (size_t b = first; b < bands->count; b++)
            bands->item[b].stretch = stretch;
    }
    return true;
}

int lb_shape_for_high_modes(lb_shape *shape, double highest_mode, lb_report *report) {
    LB_TRY(lb_shape_add_cusps(shape, report));
    if (highest_mode >= (double)LB_MAX_MODE && lb_shape_has_slow_tail(shape))
        lb_notice(
            report,
            "warning: the loop's tangent curves touch, or nearly, so modes past 10^12 may be brighter than "
            "the law of a cusp makes them; the errors do not cover that");
    return LB_OK;
}
