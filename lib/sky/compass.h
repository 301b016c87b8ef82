/* The frames of successive directions, which often share theta and are close in phi. */
#ifndef LB_COMPASS_H
#define LB_COMPASS_H

#include <stdbool.h>

#include "base/vec.h"

/* Start from {0}. `mark` is the multiple of 1/16 that is nearest to the last phi. */
typedef struct {
    bool known;
    double theta, cos_theta, sin_theta;
    double mark, cos_mark, sin_mark;
} lb_compass;

/* phi's cosine and sine come from those of the mark, by a series that is good to rounding. */
static inline lb_frame lb_compass_frame(lb_compass *c, double theta, double phi) {
    if (!c->known || theta != c->theta) {
        c->theta = theta;
        c->cos_theta = cos(theta);
        c->sin_theta = sin(theta);
    }

    if (!c->known || !(fabs(phi - c->mark) < 1. / 32)) {
        c->mark = rint(16 * phi) / 16;
        c->cos_mark = cos(c->mark);
        c->sin_mark = sin(c->mark);
    }
    c->known = true;

    const double d = phi - c->mark;
    const double q = d * d;
    const double sine = d + d * q * (-1. / 6 + q * (1. / 120 - q * (1. / 5040)));
    const double versine = q * (1. / 2 + q * (-1. / 24 + q * (1. / 720 - q * (1. / 40320))));
    return lb_frame_of(c->cos_theta, c->sin_theta, c->cos_mark - (c->cos_mark * versine + c->sin_mark * sine),
                       c->sin_mark + (c->cos_mark * sine - c->sin_mark * versine));
}

#endif
