/* Written once over lb_pack, as kernels.c is. */
#include "integral/wave_kernel.h"

#include "base/pack_complex.h"
#include "base/pack_functions.h"
#include "integral/pack_sums.h"

_Static_assert((int)LB_WAVES_AT_ONCE == (int)LB_CHAINS, "each wave in hand has a chain of its own");

/* So many waves and their weights stay in the first-level cache, from one pack of directions to the next. */
enum { BATCH = 64 };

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

size_t LB_ON_PATH(lb_live_waves)(const lb_cones *cones, const uint32_t *sets, size_t count, lb_vec k,
                                 double radius, uint32_t *live, lb_wave_bounds *bounds) {
    const lb_pack zero = {0};
    lb_pack across = zero;
    lb_pack dropped = zero;
    size_t found = 0;

    for (const uint32_t *set = sets; set < sets + count; set++)
        for (int lane = 0; lane < LB_LANES; lane += LB_WIDTH) {
            const lb_cones *cone = &cones[*set];
            const lb_pack3 axis = lb_pack3_load(cone->axis.x, cone->axis.y, cone->axis.z, (size_t)lane);
            const lb_pack distance = lb_pack_sqrt(lb_pack_distance2(axis, k));
            const lb_pack gap = lb_pack_max(distance - radius, zero);
            const lb_bits reaches = (lb_bits)(gap < lb_pack_load(cone->reach + lane));

            const lb_pack exponent =
                lb_pack_load(cone->height + lane) - lb_pack_load(cone->fall + lane) * gap * gap;
            const lb_pack size = lb_pack_above_exp2(lb_pack_max(exponent, lb_pack_of(LB_NO_EXPONENT)));
            const lb_pack share = lb_pack_min(lb_pack_load(cone->tilt + lane) + distance + radius, zero + 1);
            across += (lb_pack)((lb_bits)size & reaches) * share;
            dropped += (lb_pack)((lb_bits)size & ~reaches);

            found += lb_pack_list(reaches, *set * LB_LANES + (uint32_t)lane, live + found);
        }

    *bounds = (lb_wave_bounds){lb_pack_total(across), lb_pack_total(dropped)};
    return found;
}

/* Returns the sum of their squares. */
LB_INLINE lb_pack find_sizes(const lb_plane_wave *const *wave, size_t count, lb_pack3 k, lb_wave *weight) {
    lb_pack squares = {0};

    for (size_t j = 0; j < count; j += LB_CHAINS) {
        lb_pack size[LB_CHAINS];
        LB_EACH_CHAIN (c)
            size[c] = lb_pack_add_dot(lb_pack_of(wave[j + (size_t)c]->level), k, wave[j + (size_t)c]->gain);

        lb_pack_exp2(size);
        LB_EACH_CHAIN (c) {
            weight[j + (size_t)c].re = size[c];
            squares += size[c] * size[c];
        }
    }
    return squares;
}

/* Turns each weight, which is still real, by its phase. On the real axis it starts as 1. */
LB_INLINE void add_phases(const lb_plane_wave *const *wave, size_t count, const bool real, lb_pack3 k,
                          lb_wave *weight) {
    const lb_pack3 against = {-k.x, -k.y, -k.z};
    for (size_t j = 0; j < count; j++)
        weight[j].im = lb_pack_add_dot(lb_pack_of(wave[j]->turns), against, wave[j]->position);

    for (size_t j = 0; j < count; j += LB_CHAINS) {
        lb_pack cosine[LB_CHAINS];
        lb_pack sine[LB_CHAINS];
        LB_EACH_CHAIN (c)
            sine[c] = weight[j + (size_t)c].im;

        lb_pack_turn(sine, cosine, sine);
        LB_EACH_CHAIN (c) {
            const lb_pack size = real ? lb_pack_of(1) : weight[j + (size_t)c].re;
            weight[j + (size_t)c] = (lb_wave){size * cosine[c], size * sine[c]};
        }
    }
}

/* Three values from `first` on, in twelve independent sums, which fills the multiply-add units. */
LB_INLINE void add_values(const lb_plane_wave *const *wave, const lb_wave *weight, size_t count,
                          const int first, int lane, lb_sums *sums) {
    lb_pack sum[3][4] = {{{0}}};
    for (size_t j = 0; j < count; j++) {
#pragma GCC unroll 3
        for (int i = 0; i < 3; i++) {
            const double complex value = wave[j]->value[first + i];
            sum[i][0] += weight[j].re * creal(value);
            sum[i][1] += weight[j].im * creal(value);
            sum[i][2] += weight[j].re * cimag(value);
            sum[i][3] += weight[j].im * cimag(value);
        }
    }

#pragma GCC unroll 3
    for (int i = 0; i < 3; i++) {
        lb_pack_add_to(&sums->re[first + i][lane], sum[i][0] - sum[i][3]);
        lb_pack_add_to(&sums->im[first + i][lane], sum[i][1] + sum[i][2]);
    }
}

/* Likewise for three real values, or for six, which take as many sums. */
LB_INLINE void add_real_values(const lb_plane_wave *const *wave, const lb_wave *weight, size_t count,
                               const int first, const int values, int lane, lb_sums *sums) {
    lb_wave sum[6] = {{{0}, {0}}};
    for (size_t j = 0; j < count; j++) {
#pragma GCC unroll 6
        for (int i = 0; i < values; i++) {
            const double value = creal(wave[j]->value[first + i]);
            sum[i].re += weight[j].re * value;
            sum[i].im += weight[j].im * value;
        }
    }

#pragma GCC unroll 6
    for (int i = 0; i < values; i++) {
        lb_pack_add_to(&sums->re[first + i][lane], sum[i].re);
        lb_pack_add_to(&sums->im[first + i][lane], sum[i].im);
    }
}

/* Short loops over the batch overlap better than one long loop. */
LB_INLINE void add_batch(const lb_plane_wave *const *wave, size_t count, const bool real, int values,
                         lb_pack3 k, int lane, lb_sums *sums) {
    lb_wave weight[BATCH];
    lb_pack_add_to(sums->mass + lane, real ? lb_pack_of((double)count) : find_sizes(wave, count, k, weight));
    add_phases(wave, count, real, k, weight);

    if (!real) {
        for (int first = 0; first < values; first += 3)
            add_values(wave, weight, count, first, lane, sums);
    } else if (values == LB_I_VALUES) {
        add_real_values(wave, weight, count, 0, LB_I_VALUES, lane, sums);
    } else {
        for (int first = 0; first < LB_ALL_VALUES; first += 6)
            add_real_values(wave, weight, count, first, 6, lane, sums);
    }
}

LB_INLINE lb_pack3 directions_of(const lb_lanes *k, int lane) {
    return lb_pack3_load(k->x, k->y, k->z, (size_t)lane);
}

LB_INLINE void sum_waves(const lb_plane_wave *const *live, size_t count, const bool real, int values,
                         const lb_packs *packs) {
    for (size_t p = 0; p < packs->count; p++)
        lb_sums_clear(&packs->out[p]->sums, values);

    for (size_t done = 0; done < count; done += BATCH)
        for (size_t p = 0; p < packs->count; p++)
            for (int lane = 0; lane < packs->k[p]->count; lane += LB_WIDTH)
                add_batch(live + done, lb_fewer(count - done, BATCH), real, values,
                          directions_of(packs->k[p], lane), lane, &packs->out[p]->sums);

    for (size_t p = 0; p < packs->count; p++)
        for (int lane = 0; lane < packs->k[p]->count; lane += LB_WIDTH) {
            lb_sums *sums = &packs->out[p]->sums;
            lb_sums_store_sizes(lb_pack_sqrt(lb_pack_load(sums->mass + lane)),
                                directions_of(packs->k[p], lane), lane, sums);
        }
}

void LB_ON_PATH(lb_sum_waves)(const lb_plane_wave *const *live, size_t count, int values,
                              const lb_packs *packs) {
    sum_waves(live, count, false, values, packs);
}

void LB_ON_PATH(lb_sum_real_waves)(const lb_plane_wave *const *live, size_t count, int values,
                                   const lb_packs *packs) {
    sum_waves(live, count, true, values, packs);
}

/* By Cauchy and Schwarz, the sum of w d is at most the root of the sums of w and of w d^2. The caller keeps
 * the exponents within the range of lb_pack_above_exp2. */
void LB_ON_PATH(lb_bound_off_sky)(const lb_bounding_point *point, size_t count, const lb_lanes *re,
                                  const lb_lanes *im, double sum[2][LB_LANES]) {
    for (int lane = 0; lane < re->count; lane += LB_WIDTH) {
        const lb_pack3 k_re = lb_pack3_load(re->x, re->y, re->z, (size_t)lane);
        const lb_pack3 k_im = lb_pack3_load(im->x, im->y, im->z, (size_t)lane);
        const lb_pack im2 = lb_pack3_dot(k_im, k_im);
        lb_pack weight[2] = {{0}, {0}};
        lb_pack moment[2] = {{0}, {0}};

        for (const lb_bounding_point *p = point; p < point + count; p++) {
            const lb_pack even = lb_pack_add_dot(lb_pack_of(p->level), k_re, p->gain);
            const lb_pack odd = lb_pack_add_dot((lb_pack){0}, k_im, p->cross_gain);
            const lb_pack apart2 =
                lb_pack_distance2(k_re, p->tangent_re) + (im2 + lb_dot(p->tangent_im, p->tangent_im));
            const lb_pack cross = lb_pack_add_dot((lb_pack){0}, k_im, p->tangent_im);

            const lb_pack size[2] = {lb_pack_above_exp2(even + odd), lb_pack_above_exp2(even - odd)};
            weight[0] += size[0];
            weight[1] += size[1];
            moment[0] += size[0] * (apart2 - 2 * cross);
            moment[1] += size[1] * (apart2 + 2 * cross);
        }

        for (int sign = 0; sign < 2; sign++)
            lb_pack_store(sum[sign] + lane,
                          weight[sign] * lb_pack_sqrt(lb_pack_abs(moment[sign]) / weight[sign]));
    }
}
