/* Picks plane waves and sums them. Written once over lb_pack, as sum_kernel.c is. */
#include "base/pack_complex.h"
#include "base/pack_functions.h"
#include "integral/kernel_parts.h"
#include "integral/pack_sums.h"

_Static_assert((int)LB_WAVES_AT_ONCE == (int)LB_CHAINS, "each wave in hand has a chain of its own");

/* This many waves and their weights stay in the first-level cache, from one pack of directions to the next.
 */
enum { BATCH = 64 };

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
