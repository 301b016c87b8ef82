/* A rest frame that recoils, as its four axes in the frame where the loop began. */
#ifndef LB_EVOLVE_FRAME_H
#define LB_EVOLVE_FRAME_H

#include "force/force.h"

typedef struct {
    lb_four_vector axis[4]; /* the time axis is first */
} lb_rest_frame;

static inline lb_rest_frame lb_first_frame(void) {
    return (lb_rest_frame){{{1, {0, 0, 0}}, {0, {1, 0, 0}}, {0, {0, 1, 0}}, {0, {0, 0, 1}}}};
}

/* The frame that moves at this velocity, as seen from the given one. */
static inline lb_rest_frame lb_frame_recoiled(const lb_rest_frame *frame, lb_vec velocity) {
    lb_rest_frame moved = lb_first_frame();
    for (int i = 0; i < 4; i++) {
        const lb_four_vector own = lb_boosted(moved.axis[i], velocity);
        moved.axis[i] = lb_four_scale(own.t, frame->axis[0]);
        for (int c = 0; c < 3; c++)
            moved.axis[i] = lb_four_step(moved.axis[i], lb_component(own.x, c), frame->axis[1 + c]);
    }
    return moved;
}

static inline lb_vec lb_frame_velocity(const lb_rest_frame *frame) {
    return lb_scale(1 / frame->axis[0].t, frame->axis[0].x);
}

#endif
