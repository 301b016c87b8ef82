/* Packs of complex numbers. */
#ifndef LB_PACK_COMPLEX_H
#define LB_PACK_COMPLEX_H

#include "base/pack.h"

typedef struct {
    lb_pack re, im;
} lb_wave;

LB_INLINE lb_wave lb_wave_times(lb_wave a, lb_wave b) {
    return (lb_wave){a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}

LB_INLINE lb_wave lb_wave_plus(lb_wave a, lb_wave b) {
    return (lb_wave){a.re + b.re, a.im + b.im};
}

LB_INLINE lb_wave lb_wave_minus(lb_wave a, lb_wave b) {
    return (lb_wave){a.re - b.re, a.im - b.im};
}

LB_INLINE lb_wave lb_wave_conj(lb_wave a) {
    return (lb_wave){a.re, -a.im};
}

/* a + i factor b */
LB_INLINE lb_wave lb_wave_plus_i_times(lb_wave a, lb_pack factor, lb_wave b) {
    return (lb_wave){a.re - factor * b.im, a.im + factor * b.re};
}

LB_INLINE lb_pack lb_wave_abs2(lb_wave a) {
    return a.re * a.re + a.im * a.im;
}

#endif
