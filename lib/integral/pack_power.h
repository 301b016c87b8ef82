/* The formulas of power.h, for packs of directions. */
#ifndef LB_PACK_POWER_H
#define LB_PACK_POWER_H

#include "base/pack.h"

/* |I.e|^2 for each helicity. */
typedef struct {
    lb_pack left, right;
} lb_pack_sizes;

LB_INLINE lb_pack_sizes lb_pack_helical_sizes(lb_pack3 re, lb_pack3 im, lb_pack3 k) {
    const lb_pack3 across = lb_pack3_cross(re, k);
    const lb_pack3 turned = lb_pack3_cross(lb_pack3_cross(im, k), k);
    const lb_pack3 left = lb_pack3_step(across, -1, turned);
    const lb_pack3 right = lb_pack3_step(across, 1, turned);
    return (lb_pack_sizes){lb_pack3_dot(left, left), lb_pack3_dot(right, right)};
}

LB_INLINE lb_pack lb_pack_size_across(lb_pack_sizes sizes) {
    return lb_pack_sqrt((sizes.left + sizes.right) / 2);
}

LB_INLINE lb_pack lb_pack_power(lb_pack_sizes minus, lb_pack_sizes plus, lb_pack mode) {
    return 4 * M_PI * mode * mode * (minus.left * plus.left + minus.right * plus.right);
}

LB_INLINE lb_pack lb_pack_power_error(const lb_pack size[2], const lb_pack err[2], double mode) {
    const lb_pack change = size[0] * err[1] + size[1] * err[0] + err[0] * err[1];
    return 16 * M_PI * mode * mode * change * (2 * size[0] * size[1] + change);
}

#endif
