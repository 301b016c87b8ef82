/* Seeded random numbers that are the same on every machine: Steele, Lea and Flood's SplitMix64. */
#ifndef LB_RANDOM_H
#define LB_RANDOM_H

#include <stdint.h>
#include <string.h>

#include "base/vec.h"

/* Uniform in [0, 1). */
static inline double lb_random(uint64_t *state) {
    uint64_t bits = *state += UINT64_C(0x9e3779b97f4a7c15);
    bits = (bits ^ (bits >> 30)) * UINT64_C(0xbf58476d1ce4e5b9);
    bits = (bits ^ (bits >> 27)) * UINT64_C(0x94d049bb133111eb);
    return (double)((bits ^ (bits >> 31)) >> 11) * 0x1p-53;
}

/* A state that depends on an earlier one and on a number, for streams that belong to a piece of work. */
static inline uint64_t lb_random_branch(uint64_t state, double label) {
    uint64_t bits;
    memcpy(&bits, &label, sizeof bits);
    state ^= bits;
    return state ^ (uint64_t)(lb_random(&(uint64_t){state}) * 0x1p64);
}

static inline lb_vec lb_random_direction(uint64_t *state) {
    const double theta = acos(2 * lb_random(state) - 1);
    return lb_frame_at(theta, LB_TAU * lb_random(state)).k;
}

#endif
