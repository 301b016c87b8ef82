#include "band/binned.h"

#include "base/estimate.h"

/* Where a range cuts through a narrow bin, the bin's flux is shared out by the number of modes. P_m may jump
 * from mode to mode, so this many modes' worth is added to the error. It covers a loop that is bright in
 * every fourth mode only. */
static const double MODES_LOST_IN_A_CUT = 3;
/* The tail is taken to fall by at least this much in a decade. Slower than that, its error exceeds it. */
static const double SLOWEST_DECAY = 0.9;
/* A polygon's ln m / m^2 falls like m^-1.96 near m = 10^12. Kinks on one mover give m^-5/3, and cusps
 * m^-4/3. */
static const double TAIL_EXPONENT[3] = {0.96, 2. / 3, 1. / 3};

bool lb_binned_init(lb_binned *binned, const lb_bands *bands, const lb_loop *loop, bool all_modes) {
    const int smooth_movers = lb_mover_is_smooth(&loop->mover[0]) + lb_mover_is_smooth(&loop->mover[1]);
    binned->lattice = lb_loop_lattice(loop);
    binned->tail_exponent = all_modes ? TAIL_EXPONENT[smooth_movers] : 0;
    binned->offset = calloc(bands->count + 1, sizeof *binned->offset);
    if (!binned->offset)
        return false;

    for (size_t b = 0; b < bands->count; b++) {
        const lb_band *band = &bands->item[b];
        binned->offset[b + 1] = binned->offset[b] + band->replicates * lb_band_bin_count(band);
        if (!LB_PUSH(&binned->bands, *band))
            return false;
    }

    binned->rates = calloc(binned->offset[bands->count] + 1, sizeof *binned->rates);
    return binned->rates != NULL;
}

void lb_binned_free(lb_binned *binned) {
    free(binned->bands.item);
    free(binned->offset);
    free(binned->rates);
    *binned = (lb_binned){0};
}

lb_rates *lb_binned_at(const lb_binned *binned, size_t band, size_t replicate, double mode) {
    const lb_band *own = &binned->bands.item[band];
    return binned->rates + binned->offset[band] + replicate * lb_band_bin_count(own) +
           lb_band_bin_of(own, mode);
}

static lb_rates whole_bin(const lb_binned *binned, size_t b, size_t bin) {
    const lb_band *band = &binned->bands.item[b];
    const size_t bins = lb_band_bin_count(band);

    lb_rates sum = {0};
    for (size_t r = 0; r < band->replicates; r++)
        lb_rates_add(&sum, 1, &binned->rates[binned->offset[b] + r * bins + bin]);
    return sum;
}

/* The error of giving `share` of a bin to a range: the jumps from mode to mode, and the spectrum's slope
 * across the bin, for which twice the step between its neighbours is taken. */
static lb_rates error_of_cut(const lb_binned *binned, size_t b, size_t bin, double share, double modes) {
    const size_t last = lb_band_bin_count(&binned->bands.item[b]) - 1;
    const lb_rates own = whole_bin(binned, b, bin);
    const lb_rates below = whole_bin(binned, b, bin ? bin - 1 : 0);
    const lb_rates above = whole_bin(binned, b, lb_fewer(bin + 1, last));

    lb_rates error = {0};
    for (lb_quantity quantity = 0; quantity < LB_QUANTITIES; quantity++) {
        const double size =
            quantity == LB_QUANTITY_LDOT ? lb_rates_size(&own, quantity) + own.power / 4 : own.power;
        const double step =
            lb_rates_distance(&own, &below, quantity) + lb_rates_distance(&own, &above, quantity);
        lb_rates_add_error(&error, quantity,
                           size * lb_min(1, MODES_LOST_IN_A_CUT / modes) + 2 * share * (1 - share) * step);
    }
    return error;
}

static void add_band(const lb_binned *binned, size_t b, double from, double to, lb_estimate *estimate) {
    const lb_band *band = &binned->bands.item[b];
    const size_t bins = lb_band_bin_count(band);
    const size_t last = lb_band_bin_of(band, lb_min(to, band->high));
    lb_rates shares[LB_REPLICATES] = {0};

    for (size_t bin = lb_band_bin_of(band, lb_max(from, band->low)); bin <= last; bin++) {
        const double low = lb_band_bin_start(band, bin);
        const double high = lb_band_bin_end(band, bin);
        const double modes = lb_lattice_count(low, high, binned->lattice);
        if (modes == 0)
            continue;

        const double share = lb_lattice_count(lb_max(low, from), lb_min(high, to), binned->lattice) / modes;
        for (size_t r = 0; r < band->replicates; r++)
            lb_rates_add(&shares[r], share, &binned->rates[binned->offset[b] + r * bins + bin]);

        if (share > 0 && share < 1) {
            const lb_rates error = error_of_cut(binned, b, bin, share, modes);
            lb_rates_add(&estimate->sum, 1, &error);
        }
    }

    lb_estimate_add(estimate, shares, band->replicates);
}

static lb_rates sum_of_bands(const lb_binned *binned, double from, double to) {
    lb_estimate estimate = {0};
    for (size_t b = 0; b < binned->bands.count; b++)
        if (binned->bands.item[b].high >= from && binned->bands.item[b].low <= to)
            add_band(binned, b, from, to, &estimate);

    return lb_estimate_result(&estimate);
}

/* The part of the tail from `from` to `to`, over the last decade, if each decade is `decay` of the last. */
static double tail_factor(double decay, double end, double from, double to) {
    return (pow(decay, log10(from / end) + 1) - pow(decay, log10(to / end) + 1)) / (1 - decay);
}

/* Beyond the bands, the sum goes on as their last two decades do. Where that is not the loop's own law the
 * spectrum is still turning over, so twice the difference counts as error. */
static void add_tail(const lb_binned *binned, double from, double to, lb_rates *sum) {
    const double end = pow(10, rint(log10(binned->bands.item[binned->bands.count - 1].high)));
    if (to < end)
        return;

    const lb_rates last = sum_of_bands(binned, end / 10, end);
    const lb_rates before = sum_of_bands(binned, end / 100, lb_just_below(end / 10));
    const double measured = lb_clamp(last.power / (before.power + DBL_MIN), DBL_MIN, SLOWEST_DECAY);
    const double noise =
        last.power_err / (last.power + DBL_MIN) + before.power_err / (before.power + DBL_MIN);
    const double by_law = pow(10, -binned->tail_exponent);

    from = lb_max(from, end);
    const double decay = fabs(measured / by_law - 1) < noise ? by_law : measured;
    const double factor = tail_factor(decay, end, from, to + 1);
    const double miss =
        2 * fabs(tail_factor(measured, end, from, to + 1) - tail_factor(by_law, end, from, to + 1));

    lb_rates_add(sum, factor, &last);
    sum->power_err += miss * last.power;
    sum->pdot_err += miss * last.power;
    sum->ldot_err += miss * (lb_rates_size(&last, LB_QUANTITY_LDOT) + last.power / 4);
}

lb_rates lb_binned_sum(const lb_binned *binned, double from, double to) {
    lb_rates sum = sum_of_bands(binned, from, to);
    if (binned->tail_exponent > 0)
        add_tail(binned, from, to, &sum);
    return sum;
}
