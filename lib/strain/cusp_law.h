/* A cusp's waveform beyond what double precision resolves. Its burst keeps its shape: in a beam s^(1/3) times
 * wider and a time s times longer, it is s^(1/3) times stronger. Times and phases count from the burst's
 * arrival. */
#ifndef LB_STRAIN_CUSP_LAW_H
#define LB_STRAIN_CUSP_LAW_H

#include "loop/bursts.h"
#include "strain/amplitudes.h"

/* Samples closer than this, in lengths, are taken from ones that are ten times as far apart. */
#define LB_FINEST_DIRECT_STEP 1e-13

/* `waveform` is that of the observer, at or near the cusp. The mode is past LB_MAX_MODE. */
int lb_amplitude_by_cusp_law(const lb_waveform *waveform, const lb_burst *cusp, double mode,
                             lb_mode_strain *out, lb_report *report) LB_MUST_USE;

/* As lb_sample_band_limited, for a step below LB_FINEST_DIRECT_STEP. */
int lb_samples_by_cusp_law(const lb_waveform *waveform, const lb_burst *cusp, int threads, double first,
                           double step, size_t count, lb_strain *out, lb_report *report) LB_MUST_USE;

#endif
