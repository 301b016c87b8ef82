/* The waveform's amplitude in each mode. */
#ifndef LB_FLUX_AMPLITUDES_H
#define LB_FLUX_AMPLITUDES_H

#include "flux/flux.h"
#include "strain/waveform.h"

typedef struct {
    lb_amplitudes h;
    double error;
} lb_mode_strain;

/* Any modes. Up to 32 harmonics, each is good to the waveform's tolerance against itself. */
int lb_amplitudes_of_modes(const lb_waveform *waveform, const double *modes, size_t count,
                           lb_mode_strain *out, lb_report *report) LB_MUST_USE;

/* The modes 1 ... count, to rounding against the largest. A smooth loop's come from one transform. */
int lb_amplitudes_up_to(const lb_waveform *waveform, size_t count, lb_mode_strain *out,
                        lb_report *report) LB_MUST_USE;

#endif
