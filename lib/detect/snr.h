/* One loop's signal-to-noise ratio: rho^2 = (2 T / pi) (G mu l / r)^2 times the sum over m of
 * (dP_m / dOmega) / (m^2 S(2 m / L)). docs/detection.md derives it. */
#ifndef LB_DETECT_SNR_H
#define LB_DETECT_SNR_H

#include "band/directions.h"
#include "detect/noise.h"

#define LB_USUAL_SNR_MAP_TOLERANCE 2e-2
enum { LB_MOST_SNR_BINS = 100 }; /* in a decade */

/* A loop as a detector hears it, in any direction. Start from {0}. */
typedef struct {
    lb_shape shape;
    lb_simd simd;
    int threads;

    double period;   /* as it is seen, in seconds */
    double duration; /* that the S/N is for: the observation's, or one period if that is longer */
    double scale;    /* rho^2 over the weighted sum of the modes */

    lb_bands bands;
    lb_mode_weight *weight; /* for each band */
    double *noise_error;    /* the same: the relative error of its S */
    size_t *bin;            /* the same: the bin of frequency that it lies in */
    lb_doubles bin_edges;   /* in hertz */
} lb_hearing;

void lb_hearing_free(lb_hearing *hearing);

/* The loop is borrowed. With no bins in a decade there is one bin. */
int lb_hearing_init(lb_hearing *hearing, const lb_loop *loop, const lb_loop_source *source,
                    const lb_observation *given, int bins_in_a_decade, int threads,
                    lb_report *report) LB_MUST_USE;

static inline size_t lb_hearing_bins(const lb_hearing *hearing) {
    return hearing->bin_edges.count - 1;
}

/* Each direction to a tolerance of its own S/N, as values[direction][bin]. A tolerance of 0 is the default.
 */
int lb_snr_towards(const lb_hearing *hearing, const lb_ray *directions, size_t count, double tolerance,
                   const lb_meter *meter, lb_snr_value *values, lb_report *report) LB_MUST_USE;

/* A HEALPix map of a hearing with one bin, to a tolerance of its peak. */
int lb_snr_of_pixels(const lb_hearing *hearing, int64_t nside, bool nested, double tolerance,
                     const lb_meter *meter, lb_snr_value *pixels, lb_report *report) LB_MUST_USE;

#endif
