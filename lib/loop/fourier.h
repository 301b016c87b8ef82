/* Smooth movers. */
#ifndef LB_FOURIER_H
#define LB_FOURIER_H

#include "base/fft.h"
#include "loop/mover.h"

/* Re[(cosine - i sine) factor]: the harmonic's part of a, for factor = exp(2 pi i n z). */
static inline lb_vec lb_harmonic_at(const lb_harmonic *harmonic, double complex factor) {
    return lb_step(lb_scale(creal(factor), harmonic->cosine), cimag(factor), harmonic->sine);
}

/* jet[p] is the p-th derivative of a, for p = 0 ... order. */
void lb_fourier_jet(const lb_mover *mover, double z, int order, lb_vec *jet);
void lb_fourier_complex_jet(const lb_mover *mover, double complex z, int order, double complex (*jet)[3]);

/* a - mean at z = j / size for all j, with harmonic n multiplied by filter(n, argument);
 * size > 2 count. The caller frees the result; NULL: out of memory. */
typedef double complex (*lb_filter)(double n, double argument);
lb_vec *lb_fourier_sample(const lb_mover *mover, size_t size, lb_filter filter, double argument);

/* Samples of one mover through many filters in turn, with one plan of FFTW. Each result lasts until the next.
 * Start from {0}. */
typedef struct {
    size_t size;
    lb_fft fft;
    double complex *factor; /* the filter, by harmonic from 1 */
    double complex *shift;  /* by coarse grid and harmonic, the turn to that grid's first point */
    lb_vec *points;
} lb_grid_sampler;

bool lb_grid_sampler_init(lb_grid_sampler *sampler, const lb_mover *mover, size_t size) LB_MUST_USE;
const lb_vec *lb_grid_sample(lb_grid_sampler *sampler, const lb_mover *mover, lb_filter filter,
                             double argument);
void lb_grid_sampler_free(lb_grid_sampler *sampler);

/* The greatest length among some samples. */
double lb_longest(const lb_vec *points, size_t size);

/* The filter for the derivative of this order. */
double complex lb_filter_derivative(double n, double order);
/* The filter for Im a(z + i height) / height - a'(z), which is small and must keep its digits. */
double complex lb_filter_lift(double n, double height);

/* The series through `size` evenly spaced points, with (size - 1) / 2 harmonics; not measured. */
bool lb_fourier_fit(lb_mover *mover, const lb_vec *points, size_t size) LB_MUST_USE;
/* Turns the series of a' into that of a, with mean 0, dropping top harmonics of a' below `floor`. */
void lb_fourier_integrate(lb_mover *mover, double floor);
void lb_fourier_scale(lb_mover *mover, double factor);
/* The largest length that harmonic n gives to a, within a factor of sqrt 2 and never too small. */
double lb_harmonic_size(const lb_mover *mover, size_t n);

/* One pass round the mover's curve, enlarged by mover->repeat so that it has unit speed. */
bool lb_fourier_reduce(const lb_mover *mover, lb_mover *reduced) LB_MUST_USE;

#endif
