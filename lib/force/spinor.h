/* Null vectors as spinors, in which a polygon's force on itself is a sum of complex logarithms.
 * docs/backreaction.md has the formulas. */
#ifndef LB_FORCE_SPINOR_H
#define LB_FORCE_SPINOR_H

#include "loop/mover.h"

/* A segment: the unit spinor (up, down) of its null vector (1, tangent), with a real first part, and its
 * length. */
typedef struct {
    double up, down_re, down_im, length;
} lb_spinor;

static inline lb_spinor lb_spinor_of(const lb_segment *segment) {
    const lb_vec t = segment->tangent;
    const double across = hypot(t.x, t.y);
    if (across == 0)
        return (lb_spinor){t.z > 0, t.z < 0, 0, segment->length};

    /* The cosine and sine of half the polar angle, each from the side on which it keeps its digits. */
    const double larger = sqrt((1 + fabs(t.z)) / 2);
    const double smaller = across / (2 * larger);
    const double sine = t.z > 0 ? smaller : larger;
    return (lb_spinor){t.z > 0 ? larger : smaller, sine * t.x / across, sine * t.y / across, segment->length};
}

static inline double complex lb_spinor_down(const lb_spinor *a) {
    return lb_complex(a->down_re, a->down_im);
}

/* <a b>. Its square's size is half of 1 - a.b for the two tangents. */
static inline double complex lb_bracket(const lb_spinor *a, const lb_spinor *b) {
    return a->up * lb_spinor_down(b) - lb_spinor_down(a) * b->up;
}

/* A boost and a rotation together: the matrix ((g[0], g[1]), (g[2], -g[0])), which acts on spinors. */
typedef struct {
    double complex g[3];
} lb_generator;

/* The diamond's own, which stretches a and shrinks b at the rate 1. */
static inline lb_generator lb_diamond_generator(const lb_spinor *a, const lb_spinor *b) {
    const double complex bracket = lb_bracket(a, b);
    const double complex inverse = conj(bracket) / lb_abs2(bracket);
    const double complex a_down = lb_spinor_down(a);
    const double complex b_down = lb_spinor_down(b);
    return (lb_generator){{(a->up * b_down + a_down * b->up) * inverse, -2 * a->up * b->up * inverse,
                           2 * a_down * b_down * inverse}};
}

static inline void lb_generator_add(lb_generator *sum, double complex factor, const lb_generator *other) {
    for (int i = 0; i < 3; i++)
        sum->g[i] += factor * other->g[i];
}

/* What a segment feels: the generator integrated along it, plain and times the distance from its start. */
typedef struct {
    lb_generator plain, moment;
} lb_segment_generator;

/* Adds a generator that is constant from `from` to `to` along the segment. */
static inline void lb_segment_generator_add(lb_segment_generator *sum, double from, double to,
                                            const lb_generator *constant) {
    lb_generator_add(&sum->plain, to - from, constant);
    lb_generator_add(&sum->moment, (to - from) * (to + from) / 2, constant);
}

#endif
