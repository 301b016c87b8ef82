/* What the kernels do to an lb_sums before and after they add to it. */
#ifndef LB_PACK_SUMS_H
#define LB_PACK_SUMS_H

#include "integral/kernels.h"
#include "integral/pack_power.h"

LB_INLINE lb_pack_sizes lb_sums_sizes(const lb_sums *sums, lb_pack3 k, int lane) {
    return lb_pack_helical_sizes(lb_pack3_load(sums->re[0], sums->re[1], sums->re[2], (size_t)lane),
                                 lb_pack3_load(sums->im[0], sums->im[1], sums->im[2], (size_t)lane), k);
}

/* The lanes that are not in use are cleared too. */
LB_INLINE void lb_sums_clear(lb_sums *sums, int values) {
    const lb_pack zero = {0};
    for (int lane = 0; lane < LB_LANES; lane += LB_WIDTH) {
        lb_pack_store(sums->mass + lane, zero);
        lb_pack_store(sums->across + lane, zero);
        for (int i = 0; i < values; i++) {
            lb_pack_store(sums->re[i] + lane, zero);
            lb_pack_store(sums->im[i] + lane, zero);
        }
    }
}

LB_INLINE void lb_sums_store_sizes(lb_pack mass, lb_pack3 k, int lane, lb_sums *sums) {
    lb_pack_store(sums->mass + lane, mass);
    lb_pack_store(sums->across + lane, lb_pack_size_across(lb_sums_sizes(sums, k, lane)));
}

#endif
