/* The public functions for detectors, signal-to-noise ratios and counts. */
#include <string.h>

#include "detect/census.h"
#include "detect/snr.h"
#include "detect/stochastic.h"
#include "loopbeam_arguments.h"
#include "sky/direction.h"
#include "text/curves.h"

void lb_detector_destroy(lb_detector *detector) {
    if (detector)
        free(detector->noise.item);
    free(detector);
}

/* Moves a detector that was made without fault to the caller. */
static int hand_over(int status, lb_detector *made, lb_detector **detector, lb_report *report) {
    *detector = status == LB_OK ? malloc(sizeof **detector) : NULL;
    if (!*detector) {
        free(made->noise.item);
        return status == LB_OK ? LB_NO_MEMORY(report) : status;
    }

    **detector = *made;
    return LB_OK;
}

int lb_detector_create(lb_detector **detector, const char *name, lb_report *report) {
    LB_NEED(detector, name);
    lb_detector made = {0};
    const int status = strcmp(name, "lisa") ? LB_REFUSE(report, "no detector '%.40s'; there is lisa", name)
                                            : lb_detector_lisa(&made, report);
    return hand_over(status, &made, detector, report);
}

int lb_detector_load(lb_detector **detector, const char *path, const char *curve, lb_report *report) {
    LB_NEED(detector, path);
    lb_detector made = {0};
    return hand_over(lb_detector_read(&(lb_table_file){path, .role = "the curve"}, curve, &made, report),
                     &made, detector, report);
}

int lb_detector_from_rows(lb_detector **detector, const char *curve, size_t count, const double *frequency,
                          const double *value, lb_report *report) {
    LB_NEED(detector, curve, frequency, value);
    *detector = NULL;
    lb_curve_kind kind;
    LB_TRY(lb_curve_kind_find(curve, &kind, report));
    LB_OWNED lb_curve_point *points = calloc(count + 1, sizeof *points);
    if (!points)
        return LB_NO_MEMORY(report);

    for (size_t i = 0; i < count; i++)
        points[i] = (lb_curve_point){frequency[i], value[i]};
    lb_detector made = {0};
    return hand_over(lb_detector_of_points(&made, kind, points, count, report), &made, detector, report);
}

int lb_detector_noise(const lb_detector *detector, size_t count, const double *frequency, double *noise,
                      lb_report *report) {
    LB_NEED(detector, count == 0 || frequency, count == 0 || noise);
    for (size_t i = 0; i < count; i++)
        noise[i] = lb_frequency_curve_at(&detector->noise, frequency[i], INFINITY);
    return LB_OK;
}

static double tolerance_of(const lb_options *options) {
    return options ? options->tolerance : 0;
}

static int aim(double theta, double phi, lb_ray *ray, lb_report *report) {
    const char *fault = lb_direction_fault((double[]){theta, phi});
    *ray = (lb_ray){theta, phi};
    return fault ? LB_REFUSE(report, "%s", fault) : LB_OK;
}

int lb_snr(const lb_loop *loop, const lb_loop_source *source, const lb_observation *observation, size_t count,
           const double *theta, const double *phi, const lb_options *options, lb_snr_value *values,
           lb_report *report) {
    LB_NEED(loop, source, observation, count == 0 || theta, count == 0 || phi, count == 0 || values);
    LB_OWNED lb_ray *rays = calloc(count + 1, sizeof *rays);
    if (!rays)
        return LB_NO_MEMORY(report);
    for (size_t i = 0; i < count; i++)
        LB_TRY(aim(theta[i], phi[i], &rays[i], report));

    LB_SCOPED(lb_hearing_free) lb_hearing hearing = {0};
    LB_TRY(lb_hearing_init(&hearing, loop, source, observation, 0, lb_threads_of(options), report));
    return lb_snr_towards(&hearing, rays, count, tolerance_of(options), &(lb_meter){0}, values, report);
}

int lb_snr_map(const lb_loop *loop, const lb_loop_source *source, const lb_observation *observation,
               int64_t nside, int nested, const lb_options *options, lb_snr_value *pixels,
               lb_report *report) {
    LB_NEED(loop, source, observation, pixels);
    LB_TRY(lb_nside_check(nside, nested, report));
    LB_SCOPED(lb_hearing_free) lb_hearing hearing = {0};
    LB_TRY(lb_hearing_init(&hearing, loop, source, observation, 0, lb_threads_of(options), report));
    return lb_snr_of_pixels(&hearing, nside, nested, tolerance_of(options), &(lb_meter){0}, pixels, report);
}

int lb_snr_bins(const lb_loop *loop, const lb_loop_source *source, const lb_observation *observation,
                double theta, double phi, int32_t in_a_decade, const lb_options *options, size_t room,
                lb_snr_bin *bins, size_t *count, lb_report *report) {
    LB_NEED(loop, source, observation, room == 0 || bins, count);
    if (in_a_decade < 1 || in_a_decade > LB_MOST_SNR_BINS)
        return LB_REFUSE(report, "a decade has from 1 to %d bins", LB_MOST_SNR_BINS);
    lb_ray ray;
    LB_TRY(aim(theta, phi, &ray, report));

    LB_SCOPED(lb_hearing_free) lb_hearing hearing = {0};
    LB_TRY(lb_hearing_init(&hearing, loop, source, observation, in_a_decade, lb_threads_of(options), report));
    *count = lb_hearing_bins(&hearing);
    LB_OWNED lb_snr_value *values = calloc(*count, sizeof *values);
    LB_TRY(values ? lb_snr_towards(&hearing, &ray, room > 0, tolerance_of(options), &(lb_meter){0}, values,
                                   report)
                  : LB_NO_MEMORY(report));

    for (size_t i = 0; i < lb_fewer(room, *count); i++)
        bins[i] = (lb_snr_bin){hearing.bin_edges.item[i], hearing.bin_edges.item[i + 1], values[i]};
    return LB_OK;
}

int lb_census(const lb_loop *const *loops, size_t loop_count, const lb_observation *observation,
              const lb_halo *halo, size_t gmu_count, const double *gmu, const lb_options *options,
              lb_census_row *rows, lb_report *report) {
    LB_NEED(loops, observation, gmu_count == 0 || gmu, gmu_count == 0 || rows);
    for (size_t i = 0; i < loop_count; i++)
        if (!loops[i])
            return LB_REFUSE(report, "loop %zu is NULL", i);

    const lb_census_request request = {loops,
                                       loop_count,
                                       gmu,
                                       gmu_count,
                                       *observation,
                                       halo ? *halo : (lb_halo){0},
                                       tolerance_of(options),
                                       lb_threads_of(options)};
    return lb_take_census(&request, rows, report);
}

int lb_background_snr(const lb_population *population, const lb_observation *observation, size_t gmu_count,
                      const double *gmu, const lb_options *options, lb_snr_value *values,
                      double *least_tension, lb_report *report) {
    LB_NEED(population, observation, gmu_count == 0 || gmu, gmu_count == 0 || values);
    return lb_snr_of_background(population, observation, gmu, gmu_count, lb_threads_of(options), values,
                                least_tension, report);
}

int lb_integrated_curve(const lb_observation *observation, size_t count, const double *frequency,
                        double *omega_h2, lb_report *report) {
    LB_NEED(observation, count == 0 || frequency, count == 0 || omega_h2);
    return lb_power_law_envelope(observation, frequency, count, omega_h2, report);
}
