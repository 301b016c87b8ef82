/* The flux of angular momentum, for packs of directions.
 *
 * In the basis e = u + i v, the paper's formula needs only four components of the stress tensor and its
 * moment for each helicity. With T = tau_ee and omega = 4 pi m,
 *     Z_e      = conj(T) omega^2 tau_eee
 *     Z_conj e = conj(T) (12 i omega tau_ek - 3 omega^2 tau_{e e conj e})
 * and the other helicity has e and conj e exchanged. tests/unit/flux.c checks this against the formula
 * as printed. */
#ifndef LB_PACK_TORQUE_H
#define LB_PACK_TORQUE_H

#include "base/pack_complex.h"
#include "integral/kernels.h"

/* What Ldot needs of one mover and helicity: I.e, M.e.e, and M.e.conj(e) - 2i I.k / rate, with rate = 2 pi m.
 */
typedef struct {
    lb_wave current, moment, mixed;
} lb_pack_amplitudes;

/* Start from {0}. Times rate^2 / 4 pi, these are the flux's components along u and v. */
typedef struct {
    lb_pack along_u, along_v;
} lb_pack_torque;

/* Helicity 0 is that of e, and 1 that of its conjugate. */
LB_INLINE void lb_pack_add_torque(lb_pack_torque *torque, lb_pack_amplitudes a, lb_pack_amplitudes b,
                                  int helicity) {
    const lb_wave stress = lb_wave_conj(lb_wave_times(a.current, b.current));
    const lb_wave moments =
        lb_wave_plus(lb_wave_times(a.current, b.moment), lb_wave_times(b.current, a.moment));
    const lb_wave mixtures =
        lb_wave_plus(lb_wave_times(a.current, b.mixed), lb_wave_times(b.current, a.mixed));
    const lb_wave moment = lb_wave_times(stress, moments);
    const lb_wave mixed = lb_wave_times(stress, mixtures);

    torque->along_v += moment.re - 3 * mixed.re;
    torque->along_u += (helicity == 0 ? -1 : 1) * (moment.im + 3 * mixed.im);
}

LB_INLINE void lb_pack_store_torque(lb_pack_torque torque, lb_pack factor, lb_pack3 u, lb_pack3 v,
                                    double ldot[3][LB_LANES], int lane) {
    lb_pack_store(ldot[0] + lane, factor * (torque.along_u * u.x + torque.along_v * v.x));
    lb_pack_store(ldot[1] + lane, factor * (torque.along_u * u.y + torque.along_v * v.y));
    lb_pack_store(ldot[2] + lane, factor * (torque.along_u * u.z + torque.along_v * v.z));
}

#endif
