/* A sum of all modes up to a highest one, at any time: a type-2 non-uniform FFT with a Gaussian kernel (Dutt
 * and Rokhlin 1993; Greengard and Lee 2004). */
#ifndef LB_FLUX_SERIES_H
#define LB_FLUX_SERIES_H

#include "strain/amplitudes.h"

/* Start from {0}. */
typedef struct {
    size_t size;          /* of the grid over one period */
    double complex *grid; /* with the kernel's damping undone */
    double *remainder; /* at each point, a bound on what higher modes add near it; NULL if none are meant */
    double error;
} lb_series;

/* With `tapered`, the top modes fade out smoothly. The sum is then the whole waveform but near its sharp
 * features, and its error says where those are. */
bool lb_series_init(lb_series *series, const lb_mode_strain *modes, size_t count, bool tapered) LB_MUST_USE;
void lb_series_free(lb_series *series);

lb_strain lb_series_at(const lb_series *series, double time);

/* The Gaussian that serves a grid with four points to the shortest wave. It is good to 1e-13 over this many
 * points on each side; its variance is in squared steps. */
enum { LB_GAUSSIAN_REACH = 14, LB_GAUSSIAN_TAPS = 2 * LB_GAUSSIAN_REACH };
#define LB_GAUSSIAN_VARIANCE 3.1

/* The Gaussian's heights at the points 1 - LB_GAUSSIAN_REACH ... LB_GAUSSIAN_REACH, for a centre from 0 to 1.
 */
void lb_gaussian_taps(double centre, double height[LB_GAUSSIAN_TAPS]);
/* The factor by which the Gaussian damps a wave, whose frequency is in cycles for each step. */
double lb_gaussian_damping(double frequency);

#endif
