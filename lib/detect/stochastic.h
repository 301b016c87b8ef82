/* The S/N of a background: rho^2 = n T times the integral of (Omega / Omega_n)^2 df. */
#ifndef LB_DETECT_STOCHASTIC_H
#define LB_DETECT_STOCHASTIC_H

#include "detect/noise.h"

/* values[gmu]. *least_tension reaches the threshold, and is infinite if none up to 1e-3 does. It may be NULL.
 */
int lb_snr_of_background(const lb_population *population, const lb_observation *given, const double *gmu,
                         size_t count, int threads, lb_snr_value *values, double *least_tension,
                         lb_report *report) LB_MUST_USE;

/* Omega h^2 on the power-law-integrated curve: the envelope of the power laws that just reach the threshold.
 * It is infinite outside the detector's range. */
int lb_power_law_envelope(const lb_observation *given, const double *frequency, size_t count,
                          double *omega_h2, lb_report *report) LB_MUST_USE;

#endif
