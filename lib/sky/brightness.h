/* A cheap model of how bright one mover is across the sky, (2 pi m)^2 |I.e|^2 without its fringes.
 *
 * It only decides where samples go. Where it is wrong a sum needs more of them, but is not biased. */
#ifndef LB_BRIGHTNESS_H
#define LB_BRIGHTNESS_H

#include "loop/shape.h"

/* A kink between two stretches that each radiate in phase, or an arc of a smooth mover's tangent curve. */
typedef struct {
    lb_vec tangent[2]; /* on the two sides of a kink; an arc has one, at its middle */
    double strength;
    double blur[2]; /* of a kink: the phase' below which each side stops growing brighter */
    /* Of an arc: its stretch of z, its length on the sky, its beam's width, and its first half, or 0. */
    lb_stretch stretch;
    double length, beam;
    size_t halves;
} lb_radiator;

/* Start from {0}. */
typedef struct {
    const lb_curve *curve; /* NULL for a kinked mover */
    double mode;
    double integral; /* of the brightness over the sky, roughly */
    size_t roots;    /* the number of parts, from the first, that together make up the mover */
    LB_LIST(lb_radiator) parts;
    lb_doubles travelled;   /* along the tangent curve, up to each of its tree's leaves */
    LB_LIST(uint32_t) near; /* a stack of the parts that lie near each disc now in use */
} lb_brightness;

/* The mover's brightness over one disc of sky: a list of the parts near the disc, and one sum for those far
 * from it. */
typedef struct {
    size_t first, count; /* in the stack */
    double far;
    double centre, peak; /* the brightness at its centre, and about the most anywhere in it */
} lb_glimpse;

/* Sets *whole_sky to the view from the whole sky, which lb_brightness_narrow then narrows. False: out of
 * memory. */
bool lb_brightness_init(lb_brightness *model, const lb_shape *shape, int side, double mode,
                        lb_glimpse *whole_sky) LB_MUST_USE;
void lb_brightness_free(lb_brightness *model);

/* Narrows the view from a disc to a smaller one within it. Any other view that was found from `outer` is then
 * invalid. */
bool lb_brightness_narrow(lb_brightness *model, const lb_glimpse *outer, lb_disc disc,
                          lb_glimpse *inner) LB_MUST_USE;

#endif
