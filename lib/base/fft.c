#include "base/fft.h"

#include <fftw3.h>
#include <pthread.h>
#include <stdlib.h>

/* FFTW's planner may be used by one thread at a time, and a program that calls us may use it too. So FFTW
 * is told to lock it as soon as we are loaded, before that program's threads can be inside. */
__attribute__((constructor)) static void share_planner_with_host(void) {
    fftw_make_planner_thread_safe();
}

/* fftw_make_planner_thread_safe does nothing in a program that has loaded FFTW's OpenMP variant first, so our
 * own threads also take turns by this lock. */
static pthread_mutex_t planner_lock = PTHREAD_MUTEX_INITIALIZER;

/* FFTW aborts if it runs out of memory, so we first see that there is room for a plan: its tables are about
 * as large as the data, and the planner's own take under a megabyte. */
static bool has_room_to_plan(size_t size) {
    void *volatile room = malloc(3 * size * sizeof(double) + (2 << 20));
    const bool enough = room != NULL;
    free(room);
    return enough;
}

bool lb_fft_init(lb_fft *fft, size_t size, bool forward) {
    *fft = (lb_fft){size, fftw_alloc_real(size), fftw_alloc_complex(size / 2 + 1), NULL};
    if (!fft->sample || !fft->spectrum || !has_room_to_plan(size))
        return false;

    /* FFTW_MEASURE would pick plans by the clock, and so change the last bits from run to run. */
    pthread_mutex_lock(&planner_lock);
    if (forward)
        fft->plan = fftw_plan_dft_r2c_1d((int)size, fft->sample, fft->spectrum, FFTW_ESTIMATE);
    else
        fft->plan = fftw_plan_dft_c2r_1d((int)size, fft->spectrum, fft->sample, FFTW_ESTIMATE);
    pthread_mutex_unlock(&planner_lock);

    return fft->plan != NULL;
}

void lb_fft_run(const lb_fft *fft) {
    fftw_execute(fft->plan);
}

void lb_fft_free(lb_fft *fft) {
    if (fft->plan) {
        pthread_mutex_lock(&planner_lock);
        fftw_destroy_plan(fft->plan);
        pthread_mutex_unlock(&planner_lock);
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
    if (size <= 5 * eighth)
        return 5 * eighth;
    if (size <= 6 * eighth)
        return 6 * eighth;
    return 8 * eighth;
}
