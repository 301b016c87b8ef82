/* Real Fourier transforms on FFTW, safe to create from any thread and the same on every run. */
#ifndef LB_FFT_H
#define LB_FFT_H

#include <complex.h>
#include <stdbool.h>
#include <stddef.h>

typedef struct {
    size_t size;
    double *sample;           /* [size] */
    double complex *spectrum; /* [size / 2 + 1] */
    void *plan;
} lb_fft;

/* Forward: spectrum[n] = sum_j sample[j] exp(-2 pi i n j / size). Backward is its inverse times
 * `size`, and overwrites the spectrum. False: out of memory. */
bool lb_fft_init(lb_fft *fft, size_t size, bool forward);
void lb_fft_run(const lb_fft *fft);
void lb_fft_free(lb_fft *fft);

/* The least size, at least `size`, of the form 2^a, 3 2^a or 5 2^a. */
size_t lb_fft_good_size(size_t size);
size_t lb_power_of_two(size_t size);

#endif
