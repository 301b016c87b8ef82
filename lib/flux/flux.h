/* From the integrals to the flux of angular momentum, the polarisation and the strain. */
#ifndef LB_FLUX_H
#define LB_FLUX_H

#include "base/rates.h"
#include "integral/result.h"
#include "loop/loop.h"

/* dL/dt dOmega of one mode; `minus` and `plus` are laid out as lb_integral.value. */
lb_vec lb_flux_ldot(const double complex *minus, const double complex *plus, lb_vec k, double mode);

/* The last step of lb_flux_ldot, for the sum over all modes; pack_torque.h has the formula. */
lb_vec lb_flux_torque(double complex along_e, double complex along_conj_e, double helicity,
                      const lb_frame *frame);

/* The flux of a result that has its moments, with errors. `lever` is lb_ldot_error of 1. */
lb_rates lb_flux_rates(const lb_result *result, lb_vec k, double mode, double lever);

/* h(t) is the sum over modes of amplitude exp(-4 pi i m t) + c.c., in G mu l / r, with
 * h+ = (h_uu - h_vv) / 2 and hx = h_uv. */
typedef struct {
    double complex plus, cross;
} lb_amplitudes;
lb_amplitudes lb_flux_amplitudes(const double complex *minus, const double complex *plus,
                                 const lb_frame *frame);

/* Q, U and V in the units of dP/dOmega. Q > 0 for h+, U > 0 for h+ = hx, and V > 0 for a pattern that
 * turns from u to v, right-handed about k. */
void lb_flux_stokes(lb_amplitudes h, double mode, double stokes[3]);

#endif
