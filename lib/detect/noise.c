#include "detect/noise.h"

#include "cosmos/many_lives.h"
#include "sum/rough_total.h"

static const double USUAL_DURATION = 4 * LB_YEAR;
static const double USUAL_THRESHOLD = 10;

/* Power laws between this many frequencies in a decade follow a background to 3e-4. */
static const double POINTS_IN_A_DECADE = 24;

/* A spectrum with these bins and this tolerance gives Omega to about 1e-3, in a few tenths of a second. */
static const double BINS_IN_A_DECADE = 10;
static const double SPECTRUM_TOLERANCE = 2e-3;

/* A table's tension and ends may be off by this share, from rounding. */
static const double ROUNDING = 1e-5;

int lb_observation_settle(const lb_observation *given, lb_observation *o, lb_report *report) {
    *o = *given;
    if (!o->detector || (o->confusion_count > 0 && !o->confusion))
        return LB_REFUSE(report, "the observation lacks its detector, or the rows of its confusion");
    o->duration = o->duration == 0 ? USUAL_DURATION : o->duration;
    o->threshold = o->threshold == 0 ? USUAL_THRESHOLD : o->threshold;
    o->channels = o->channels == 0 ? o->detector->channels : o->channels;

    if (!(o->duration > 0 && o->duration <= 1e6 * LB_YEAR))
        return LB_REFUSE(report, "the duration is %g s; it must be positive, and at most a million years",
                         o->duration);
    if (!(o->threshold >= 1e-6 && o->threshold <= 1e12))
        return LB_REFUSE(report, "the threshold is %g, outside 1e-6 to 1e12", o->threshold);
    if (o->channels < 1)
        return LB_REFUSE(report, "the channels must be 1 or more");
    if (o->pair && (o->detector->kind == LB_CURVE_PSD || o->detector->kind == LB_CURVE_ASD))
        return LB_REFUSE(
            report, "a pair needs a curve that holds its overlap, and one detector's psd or asd holds none");
    return LB_OK;
}

int lb_add_loop_spectrum(lb_population *population, const lb_loop *loop, int threads, lb_report *report) {
    LB_OWNED lb_power_bin_list bins = {0};
    double gamma_err;
    LB_TRY(lb_rough_bins(loop, BINS_IN_A_DECADE, SPECTRUM_TOLERANCE, threads, &bins, &gamma_err, report));

    if (!lb_population_add_stage(population, NULL, bins.item, bins.count) ||
        !lb_population_end_loop(population))
        return LB_NO_MEMORY(report);
    for (size_t i = population->rows.count - bins.count; i < population->rows.count; i++)
        population->rows.item[i].gamma_err = gamma_err;
    return LB_OK;
}

void lb_noises_free(lb_noises *noises) {
    for (size_t i = 0; noises->item && i < noises->count; i++) {
        free(noises->item[i].omega_h2.item);
        free(noises->item[i].omega_h2_err.item);
    }
    free(noises->item);
}

static bool add_point(lb_noise *noise, double frequency, double omega_h2, double error) {
    return LB_PUSH(&noise->omega_h2, ((lb_curve_point){frequency, omega_h2})) &&
           LB_PUSH(&noise->omega_h2_err, ((lb_curve_point){frequency, error}));
}

static int take_table(lb_noise *noise, const lb_observation *o, double gmu, lb_report *report) {
    for (const lb_background_row *row = o->confusion; row < o->confusion + o->confusion_count; row++) {
        if (fabs(row->gmu / gmu - 1) > ROUNDING)
            continue;
        if (!(row->frequency > 0 && row->omega_h2 >= 0 && row->omega_h2_err >= 0 &&
              isfinite(row->omega_h2 + row->omega_h2_err)))
            return LB_REFUSE(
                report, "the confusion's table has a frequency or an Omega that is negative, or not finite");
        if (!add_point(noise, row->frequency, row->omega_h2, row->omega_h2_err))
            return LB_NO_MEMORY(report);
    }

    const size_t count = noise->omega_h2.count;
    if (count == 0)
        return LB_REFUSE(report, "the confusion's table has no rows for G mu = %g", gmu);
    lb_frequency_curve *const curves[] = {&noise->omega_h2, &noise->omega_h2_err};
    for (size_t i = 0; i < LB_COUNT(curves); i++) {
        qsort(curves[i]->item, count, sizeof(lb_curve_point), lb_ascending);
        curves[i]->item[0].frequency *= 1 - ROUNDING;
        curves[i]->item[count - 1].frequency *= 1 + ROUNDING;
    }

    const double low = noise->omega_h2.item[0].frequency;
    const double high = noise->omega_h2.item[count - 1].frequency;
    if (low > lb_lowest_frequency(o->detector) || high < lb_highest_frequency(o->detector))
        return LB_REFUSE(
            report,
            "the confusion's table runs from %.4g to %.4g Hz, and must cover the detector's %.4g to %.4g",
            low, high, lb_lowest_frequency(o->detector), lb_highest_frequency(o->detector));
    return LB_OK;
}

static int take_own_network(lb_noises *noises, const lb_population *population, const lb_network *network,
                            const double *gmu, int threads, lb_report *report) {
    const double low = lb_lowest_frequency(noises->item->detector);
    const double high = lb_highest_frequency(noises->item->detector);
    const size_t steps = (size_t)ceil(POINTS_IN_A_DECADE * log10(high / low));
    LB_OWNED double *frequency = calloc(steps + 1, sizeof *frequency);
    LB_OWNED lb_population_value *values = calloc((steps + 1) * noises->count, sizeof *values);
    if (!frequency || !values)
        return LB_NO_MEMORY(report);

    for (size_t f = 0; f <= steps; f++)
        frequency[f] = f < steps ? low * pow(high / low, (double)f / (double)steps) : high;
    const lb_background_grid grid = {gmu, frequency, noises->count, steps + 1};
    LB_TRY(lb_background_of_population(population, network, &grid, 0, threads, values, report));

    for (size_t i = 0; i < noises->count * (steps + 1); i++)
        if (!add_point(&noises->item[i / (steps + 1)], frequency[i % (steps + 1)], values[i].value.omega_h2,
                       values[i].value.omega_h2_err))
            return LB_NO_MEMORY(report);
    return LB_OK;
}

int lb_noises_init(lb_noises *noises, const lb_observation *o, const lb_population *population,
                   const lb_network *network, const double *gmu, size_t count, int threads,
                   lb_report *report) {
    *noises = (lb_noises){calloc(count + 1, sizeof(lb_noise)), count};
    if (!noises->item)
        return LB_NO_MEMORY(report);

    for (size_t g = 0; g < count; g++) {
        noises->item[g] = (lb_noise){o->detector, .channels = o->channels};
        LB_TRY(lb_tension_check(gmu[g], report));
        if (!o->no_confusion && o->confusion_count > 0)
            LB_TRY(take_table(&noises->item[g], o, gmu[g], report));
    }
    return lb_hears_own_network(o) && count > 0
               ? take_own_network(noises, population, network, gmu, threads, report)
               : LB_OK;
}

static double noise_of_others(const lb_noise *noise, const lb_frequency_curve *omega_h2, double frequency) {
    return omega_h2->count ? lb_frequency_curve_at(omega_h2, frequency, 0) *
                                 lb_noise_of_unit_omega(frequency) / noise->channels
                           : 0;
}

double lb_noise_at(const lb_noise *noise, double frequency) {
    return lb_frequency_curve_at(&noise->detector->noise, frequency, INFINITY) +
           noise_of_others(noise, &noise->omega_h2, frequency);
}

double lb_noise_relative_error(const lb_noise *noise, double frequency) {
    return noise_of_others(noise, &noise->omega_h2_err, frequency) / lb_noise_at(noise, frequency);
}
