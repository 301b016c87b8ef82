#include "base/fft.h"

#include <fftw3.h>

bool lb_fft_init(lb_fft *fft, size_t size, bool forward) {
    *fft = (lb_fft){size, fftw_alloc_real(size), fftw_alloc_complex(size / 2 + 1), NULL};
    if (!fft->sample || !fft->spectrum)
        return false;
        /* FFTW_MEASURE would pick plans by the clock, and so change the last bits from run to run. */
#pragma omp critical(lb_fftw_planner)
    fft->plan = forward ? fftw_plan_dft_r2c_1d((int)size, fft->sample, fft->spectrum, FFTW_ESTIMATE)
                        : fftw_plan_dft_c2r_1d((int)size, fft->spectrum, fft->sample, FFTW_ESTIMATE);
    return fft->plan != NULL;
}

void lb_fft_run(const lb_fft *fft) {
    fftw_execute(fft->plan);
}

void lb_fft_free(lb_fft *fft) {
    if (fft->plan) {
#pragma omp critical(lb_fftw_planner)
        fftw_destroy_plan(fft->plan);
    }
    fftw_free(fft->sample);
    fftw_free(fft->spectrum);
    *fft = (lb_fft){0};
}

size_t lb_power_of_two(size_t size) {
    size_t power = 1;
    while (power < size)
        power *= 2;
    return power;
}

size_t lb_fft_good_size(size_t size) {
    const size_t eighth = lb_power_of_two(size < 16 ? 16 : size) / 8;
    return eighth * (size <= 5 * eighth ? 5 : size <= 6 * eighth ? 6 : 8);
}
