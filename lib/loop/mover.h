/* A mover: a closed curve a(z) of period 1 with |a'| = 1, as a Fourier series or straight segments. */
#ifndef LB_MOVER_H
#define LB_MOVER_H

#include "base/buffer.h"
#include "base/solve.h"
#include "base/vec.h"

typedef struct lb_mover lb_mover;

typedef struct {
    const char *name;
    /* The position and the tangent at any real z. */
    void (*at)(const lb_mover *mover, double z, lb_vec *position, lb_vec *tangent);
    /* Fills in everything that follows from the mover's shape and mean. False: out of memory. */
    bool (*measure)(lb_mover *mover);
    /* Rotates the shape about the mean. */
    void (*rotate)(lb_mover *mover, lb_vec axis, double angle);
} lb_mover_kind;

extern const lb_mover_kind lb_fourier_kind, lb_segments_kind;

/* Adds cosine cos(2 pi n z) + sine sin(2 pi n z) to the position. */
typedef struct {
    lb_vec cosine, sine;
} lb_harmonic;

typedef struct {
    lb_vec tangent;
    double length;
    lb_vec start; /* derived: a at the segment's beginning */
    double z;     /* derived: z there */
} lb_segment;

struct lb_mover {
    const lb_mover_kind *kind;
    size_t count;
    lb_harmonic *harmonic; /* harmonic[n - 1] for n = 1 ... count */
    lb_segment *segment;
    lb_vec mean; /* of a over the period */

    /* Derived by kind->measure. */
    double speed_defect;   /* max | |a'| - 1 |, and for segments | total length - 1 | too */
    double closure_defect; /* |a(1) - a(0)| */
    double radius;         /* max |a - mean| */
    size_t repeat;         /* how often a Fourier mover runs round one curve; 1 for segments */
};

/* A mover of zeros. False: out of memory. */
bool lb_mover_init(lb_mover *mover, const lb_mover_kind *kind, size_t count) LB_MUST_USE;
void lb_mover_free(lb_mover *mover);
/* Frees `mover` and moves `other` into its place. */
void lb_mover_replace(lb_mover *mover, lb_mover *other);

static inline bool lb_mover_is_smooth(const lb_mover *mover) {
    return mover->kind == &lb_fourier_kind;
}

/* The phase z - k.a(z) and its slope |k - a'|^2 / 2. */
double lb_mover_phase(const lb_mover *mover, lb_vec k, double z, double *slope);
/* The z at which the phase has this value, starting the search from `guess`. */
double lb_mover_unphase(const lb_mover *mover, lb_vec k, double phase, double guess);

#endif
