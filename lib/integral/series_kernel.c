/* A smooth mover off the real axis. Written once over lb_pack, as sum_kernel.c is. */
#include "base/pack_complex.h"
#include "integral/kernel_parts.h"

LB_INLINE lb_pack3 harmonic_at(const lb_harmonic *harmonic, lb_pack cosine, lb_pack sine) {
    return (lb_pack3){cosine * harmonic->cosine.x + sine * harmonic->sine.x,
                      cosine * harmonic->cosine.y + sine * harmonic->sine.y,
                      cosine * harmonic->cosine.z + sine * harmonic->sine.z};
}

void LB_ON_PATH(lb_series)(const lb_mover *mover, const lb_multiplier *by, const double *cosine,
                           const double *sine, lb_lanes out[LB_SERIES]) {
    for (int lane = 0; lane < LB_LANES; lane += LB_WIDTH) {
        const lb_wave turn = {lb_pack_load(cosine + lane), lb_pack_load(sine + lane)};
        lb_wave power = turn;
        lb_pack3 sum[LB_SERIES] = {{{0}, {0}, {0}}};

        for (size_t i = 0; i < mover->count; i++) {
            const lb_pack3 even = harmonic_at(&mover->harmonic[i], power.re, power.im);
            const lb_pack3 odd = harmonic_at(&mover->harmonic[i], -power.im, power.re);
            const double rate = LB_TAU * (double)(i + 1);
            power = lb_wave_times(power, turn);

            sum[LB_TANGENT] = lb_pack3_step(sum[LB_TANGENT], rate, odd);
            sum[LB_LIFT] = lb_pack3_step(sum[LB_LIFT], cimag(by[i].lift), odd);
            sum[LB_LAG] = lb_pack3_step(sum[LB_LAG], creal(by[i].lag), even);
            sum[LB_LAG] = lb_pack3_step(sum[LB_LAG], cimag(by[i].lag), odd);
            sum[LB_POSITION_RE] = lb_pack3_step(sum[LB_POSITION_RE], by[i].cosh, even);
            sum[LB_POSITION_IM] = lb_pack3_step(sum[LB_POSITION_IM], by[i].sinh, odd);
            sum[LB_VELOCITY_RE] = lb_pack3_step(sum[LB_VELOCITY_RE], rate * by[i].cosh, odd);
            sum[LB_VELOCITY_IM] = lb_pack3_step(sum[LB_VELOCITY_IM], -rate * by[i].sinh, even);
        }

        for (int s = 0; s < LB_SERIES; s++) {
            lb_pack_store(out[s].x + lane, sum[s].x);
            lb_pack_store(out[s].y + lane, sum[s].y);
            lb_pack_store(out[s].z + lane, sum[s].z);
        }
    }
}

/* The sums of c_n q^n and n c_n q^n, for each component. */
typedef struct {
    lb_wave plain[3], sloped[3];
} power_sums;

/* With c_n = (cosine - i sign sine) / 2. Horner's rule adds the faint harmonics first, and so loses no
 * digits. */
LB_INLINE power_sums sum_powers(const lb_mover *mover, double sign, lb_wave q) {
    power_sums sum = {{{{0}, {0}}}, {{{0}, {0}}}};

    for (size_t n = mover->count; n > 0; n--) {
#pragma GCC unroll 3
        for (int i = 0; i < 3; i++) {
            const double re = lb_component(mover->harmonic[n - 1].cosine, i) / 2;
            const double im = -sign * lb_component(mover->harmonic[n - 1].sine, i) / 2;
            sum.plain[i] = lb_wave_times((lb_wave){sum.plain[i].re + re, sum.plain[i].im + im}, q);
            sum.sloped[i] = lb_wave_times(lb_wave_plus(sum.sloped[i], (lb_wave){lb_pack_of((double)n * re),
                                                                                lb_pack_of((double)n * im)}),
                                          q);
        }
    }
    return sum;
}

LB_INLINE double *component_of(lb_lanes *lanes, int i) {
    double *const component[3] = {lanes->x, lanes->y, lanes->z};
    return component[i];
}

void LB_ON_PATH(lb_continued)(const lb_mover *mover, const double *re, const double *im,
                              lb_complex_lanes *out) {
    for (int lane = 0; lane < LB_LANES; lane += LB_WIDTH) {
        const lb_wave turn = {lb_pack_load(re + lane), lb_pack_load(im + lane)};
        const lb_wave inverse = {turn.re / lb_wave_abs2(turn), -turn.im / lb_wave_abs2(turn)};
        const power_sums up = sum_powers(mover, 1, turn);
        const power_sums down = sum_powers(mover, -1, inverse);

        for (int i = 0; i < 3; i++) {
            const lb_wave position = lb_wave_plus(up.plain[i], down.plain[i]);
            const lb_wave slope = lb_wave_minus(up.sloped[i], down.sloped[i]);
            lb_pack_store(component_of(&out->position_re, i) + lane, position.re);
            lb_pack_store(component_of(&out->position_im, i) + lane, position.im);
            lb_pack_store(component_of(&out->tangent_re, i) + lane, -LB_TAU * slope.im);
            lb_pack_store(component_of(&out->tangent_im, i) + lane, LB_TAU * slope.re);
        }
    }
}
