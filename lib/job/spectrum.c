#include "job/spectrum.h"

#include <stdio.h>

#include "band/band.h"
#include "base/limits.h"
#include "base/modes.h"
#include "base/solve.h"

/* A tolerance that is missed by less than this factor is a warning, and by more a failure. */
static const double FAR_MISS = 100;
/* An error below this belongs to a power that has underflowed, and is not judged. */
static const double UNDERFLOWED = 1e-250;
/* The search for a fraction gives up here. */
static const double HIGHEST_SEARCHED = 1e100;

void lb_mode_sums_free(lb_mode_sums *sums) {
    if (sums->state)
        sums->release(sums->state);
    free(sums->state);
    *sums = (lb_mode_sums){0};
}

int lb_spectrum_add_mode(lb_spectrum *spectrum, double mode, lb_rates rates, lb_report *report) {
    if (!isfinite(rates.power + rates.power_err))
        return LB_REFUSE(report, "the sum at m = %.0f is not finite", mode);
    return LB_PUSH(&spectrum->modes, mode) && LB_PUSH(&spectrum->rates, rates) ? LB_OK : LB_NO_MEMORY(report);
}

void lb_spectrum_free(lb_spectrum *spectrum) {
    free(spectrum->modes.item);
    free(spectrum->rates.item);
    lb_mode_sums_free(&spectrum->sums);
    free(spectrum->sorted_mode);
    free(spectrum->sorted_rates);
    *spectrum = (lb_spectrum){0};
}

int lb_spectrum_close(lb_spectrum *spectrum, lb_report *report) {
    const size_t count = spectrum->modes.count;
    if (count == 0)
        return LB_REFUSE(report, "the stream has no rows");

    LB_OWNED lb_mode_index index = {0};
    spectrum->sorted_mode = calloc(count, sizeof *spectrum->sorted_mode);
    spectrum->sorted_rates = calloc(count, sizeof *spectrum->sorted_rates);
    if (!spectrum->sorted_mode || !spectrum->sorted_rates || !lb_mode_index_build(&index, &spectrum->modes))
        return LB_NO_MEMORY(report);

    for (size_t i = 0; i < count; i++) {
        spectrum->sorted_mode[i] = index.item[i].mode;
        spectrum->sorted_rates[i] = spectrum->rates.item[index.item[i].place];
        if (i && index.item[i].mode == index.item[i - 1].mode)
            return LB_REFUSE(report, "mode %.0f is repeated: it is in more than one file",
                             index.item[i].mode);
    }
    return LB_OK;
}

lb_rates lb_spectrum_sum(const lb_spectrum *spectrum, double from, double to) {
    const lb_listed listed = {spectrum->sorted_mode, spectrum->sorted_rates, spectrum->modes.count};
    if (spectrum->sums.sum)
        return spectrum->sums.sum(spectrum->sums.state, &listed, from, to);
    return lb_listed_sum(&listed, from, to);
}

double lb_spectrum_last_mode(const lb_spectrum *spectrum) {
    if (spectrum->all_modes)
        return (double)LB_MAX_MODE;
    return lb_max(spectrum->band_high, spectrum->sorted_mode[spectrum->modes.count - 1]);
}

bool lb_spectrum_bins(const lb_spectrum *spectrum, double in_a_decade, double end, lb_mode_ranges *bins) {
    if (end == 0)
        end = lb_spectrum_last_mode(spectrum);

    double low = spectrum->band_high != 0 ? lb_min(spectrum->modes.item[0], end) : 1;
    for (int64_t i = 1;; i++) {
        const double next = lb_log_edge((double)i, in_a_decade);
        const double high = next >= end ? end : next - 1;
        if (high >= low && !LB_PUSH(bins, ((lb_mode_range){low, high})))
            return false;
        if (next >= end)
            break;
        low = lb_max(low, next);
    }
    return !spectrum->all_modes || LB_PUSH(bins, ((lb_mode_range){end + 1, INFINITY}));
}

/* The test of whether a running sum, plus `errors` times its error, has reached a goal. */
typedef struct {
    const lb_spectrum *spectrum;
    lb_quantity quantity;
    double goal, errors;
} threshold;

static bool reaches(const threshold *t, const lb_rates *sum) {
    return lb_rates_size(sum, t->quantity) + t->errors * lb_rates_error(sum, t->quantity) >= t->goal;
}

static bool reached_by(void *context, double mode) {
    const threshold *t = context;
    const lb_rates sum = lb_spectrum_sum(t->spectrum, 0, floor(mode));
    return reaches(t, &sum);
}

/* A vector's running sum need not grow, so the search steps up from the start before it bisects. */
static double first_to_reach(threshold *t) {
    static const double STEP = 1.05;
    const lb_spectrum *spectrum = t->spectrum;

    if (!lb_spectrum_is_continuous(spectrum)) {
        lb_rates sum = {0};
        size_t i = 0;
        for (; i + 1 < spectrum->modes.count; i++) {
            lb_rates_add(&sum, 1, &spectrum->sorted_rates[i]);
            if (reaches(t, &sum))
                break;
        }
        return spectrum->sorted_mode[i];
    }

    const double last = spectrum->all_modes ? HIGHEST_SEARCHED : spectrum->band_high;
    double before = 0;
    double after = 1;
    while (!reached_by(t, after)) {
        if (after >= last)
            return spectrum->all_modes ? INFINITY : last;
        before = after;
        after = lb_min(ceil(after * (after < (double)LB_MAX_MODE ? STEP : 2)), last);
    }
    return floor(lb_bisect(reached_by, t, before, after, 0.5));
}

void lb_spectrum_fraction(const lb_spectrum *spectrum, lb_quantity quantity, double fraction,
                          double mode[3]) {
    static const double errors[3] = {0, 1, -1};
    const lb_rates total = lb_spectrum_sum(spectrum, 0, INFINITY);
    const double size = lb_rates_size(&total, quantity);
    const double error = lb_rates_error(&total, quantity);

    for (int i = 0; i < 3; i++) {
        threshold t = {spectrum, quantity, fraction * (size - errors[i] * error), errors[i]};
        mode[i] = size > error ? first_to_reach(&t) : 0;
    }
}

static double relative_error(const lb_spectrum *spectrum, const lb_rates *rates) {
    const double error = lb_rates_worst_error(rates, spectrum->lever);
    return error > UNDERFLOWED ? error / (fabs(rates->power) + DBL_MIN) : 0;
}

static const char *worst_quantity(const lb_spectrum *spectrum, const lb_rates *rates) {
    const double error = lb_rates_worst_error(rates, spectrum->lever);
    if (error <= rates->power_err)
        return "P";
    return error <= rates->pdot_err ? "pdot" : "Ldot";
}

int lb_spectrum_judge(const lb_spectrum *spectrum, bool of_total, lb_report *report) {
    if (spectrum->tolerance == 0)
        return LB_OK;

    char place[40] = "the total";
    lb_rates worst = lb_spectrum_sum(spectrum, 0, INFINITY);
    for (size_t i = 0; !of_total && i < spectrum->modes.count; i++)
        if (i == 0 || relative_error(spectrum, &spectrum->rates.item[i]) > relative_error(spectrum, &worst)) {
            worst = spectrum->rates.item[i];
            snprintf(place, sizeof place, "m = %.0f", spectrum->modes.item[i]);
        }

    const double tolerance = spectrum->best_effort ? LB_QUIET_TOLERANCE : spectrum->tolerance;
    const double error = relative_error(spectrum, &worst);
    if (error <= tolerance)
        return LB_OK;

    lb_describe(report, "the tolerance %g was not reached: for %s, %s_err is %.2g of P; give centers %s",
                tolerance, place, worst_quantity(spectrum, &worst), error,
                spectrum->best_effort ? "a --tol, and it will work for longer"
                                      : "a looser --tol or more --effort");
    if (error > FAR_MISS * tolerance && !spectrum->edited)
        return LB_FAILED;

    lb_notice(report, "warning: %s", report->message);
    return LB_OK;
}
