/* For some directions, the sum of (dP_m / dOmega) / m^2 in logarithmic bins of m. The S/N of a loop of any
 * length, in any detector, is then a product of that table with a vector. */
#ifndef LB_DETECT_LOUDNESS_H
#define LB_DETECT_LOUDNESS_H

#include "detect/noise.h"
#include "detect/viewpoints.h"

typedef struct {
    double low, high; /* its first and last mode */
} lb_mode_bin;

/* Start from {0}. */
typedef struct {
    size_t skies, directions; /* the second counts those of all skies, one sky after another */
    double *share;            /* of the sphere, for each direction */
    LB_LIST(lb_mode_bin) bins;
    double *sum; /* [bin][direction] */
    double lattice;
    double usual_slope; /* within a bin, the sum's terms are taken to fall as this power of m */
} lb_loudness;

void lb_loudness_free(lb_loudness *loudness);

typedef struct {
    double highest_mode;
    double beamed_mode; /* the directions resolve the beams up to this mode */
    size_t skies, in_a_sky;
    uint64_t seed;
    int threads;
} lb_loudness_request;

int lb_loudness_init(lb_loudness *table, const lb_loop *loop, const lb_loudness_request *request,
                     lb_report *report) LB_MUST_USE;

/* Sets heard[direction] to the sum over modes of (dP_m / dOmega) / (m^2 S(m / period)). It returns the share
 * of that which the noise's error leaves uncertain. */
double lb_loudness_in_noise(const lb_loudness *table, const lb_noise *noise, double period, double *heard);

#endif
