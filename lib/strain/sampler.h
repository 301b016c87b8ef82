/* The waveform at many times, by the quickest route that meets the tolerance. */
#ifndef LB_FLUX_SAMPLER_H
#define LB_FLUX_SAMPLER_H

#include "strain/series.h"

/* Start from {0}, with the first two members set. */
typedef struct {
    const lb_waveform *waveform;
    int threads;
    lb_series series; /* kept from call to call */
} lb_sampler;

void lb_sampler_free(lb_sampler *sampler);

int lb_sample_times(lb_sampler *sampler, const double *times, size_t count, lb_strain *out,
                    lb_report *report) LB_MUST_USE;

/* Samples at first + i step that hold nothing from half their rate up. One sampler serves one step. */
int lb_sample_band_limited(lb_sampler *sampler, double first, double step, size_t count, lb_strain *out,
                           lb_report *report) LB_MUST_USE;

/* The share of half the rate up to which those samples hold every mode in full. */
double lb_band_limit_kept(const lb_loop *loop, double step);

#endif
