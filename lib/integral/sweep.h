/* All modes up to some top in one direction, from one set of samples on the real axis: by powers of
 * exp(2 pi i phase) for few modes, and for many by a type-1 non-uniform FFT with the kernel of
 * Barnett, Magland and af Klinteberg (2019). */
#ifndef LB_SWEEP_H
#define LB_SWEEP_H

#include "base/fft.h"
#include "integral/kernels.h"
#include "loop/curve.h"

/* Start from {0}. */
typedef struct {
    const lb_curve *curve;
    size_t top;
    int values;
    lb_samples samples;
    double *work;
    double complex *result;     /* [top][samples.width] */
    double complex *correction; /* undoes the kernel, by mode; NULL when powers are used */
    double taps[LB_TAP_DEGREE + 1][LB_TAPS];
    lb_fft fft;
} lb_sweep;

/* Does nothing if the sweep is already set up so. */
bool lb_sweep_prepare(lb_sweep *sweep, const lb_curve *curve, size_t top, int values) LB_MUST_USE;
void lb_sweep_free(lb_sweep *sweep);
void lb_sweep_run(lb_sweep *sweep, const lb_kernels *kernels, lb_vec k);
void lb_sweep_result(const lb_sweep *sweep, size_t mode, lb_integral *out);

#endif
