/* The strain in one direction as a function of retarded time, with every mode in it. Strain is h+ + i hx in
 * G mu l / r, and time is in l. The period is 1/2, and the mean over it is 0.
 * docs/methods.md describes the routes, under "Waveforms". */
#ifndef LB_FLUX_WAVEFORM_H
#define LB_FLUX_WAVEFORM_H

#include "integral/centers.h"
#include "loop/loop.h"

typedef struct {
    double complex h;
    double error;
} lb_strain;

/* Start from {0}. */
typedef struct {
    const lb_loop *loop;
    lb_frame frame;
    double tolerance;
    lb_centers centers[2]; /* of a smooth loop, where the strain has its sharp features */
} lb_waveform;

bool lb_waveform_init(lb_waveform *waveform, const lb_loop *loop, lb_frame frame,
                      double tolerance) LB_MUST_USE;
void lb_waveform_free(lb_waveform *waveform);

/* One time, by an integral along the string. */
lb_strain lb_waveform_at(const lb_waveform *waveform, double time);

/* The rounding of the phase 2t, in the loop and in the time itself. */
double lb_waveform_blur(const lb_waveform *waveform, double time);

/* The part of a vector across the direction, as u + i v. */
static inline double complex lb_transverse(const lb_waveform *waveform, lb_vec a) {
    return lb_complex(lb_dot(a, waveform->frame.u), lb_dot(a, waveform->frame.v));
}

#endif
