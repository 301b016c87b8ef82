/* The strain in one direction as a function of retarded time, with every mode in it. */
#ifndef LB_WAVEFORM_H
#define LB_WAVEFORM_H

#include "integral/centers.h"
#include "loop/loop.h"

typedef struct {
    const lb_loop *loop;
    lb_frame frame;
    double tolerance;
    lb_centers centers[2]; /* of a smooth loop, where the strain has its sharp features */
} lb_waveform;

bool lb_waveform_init(lb_waveform *waveform, const lb_loop *loop, double theta, double phi,
                      double tolerance) LB_MUST_USE;
void lb_waveform_free(lb_waveform *waveform);

/* h+ + i hx in G mu l / r, at time t in l. Its mean over the period, 1/2, is 0. */
double complex lb_waveform_at(const lb_waveform *waveform, double time, double *error);

#endif
