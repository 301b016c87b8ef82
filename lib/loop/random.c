/* Seeded random loops. */
#include "base/random.h"

#include <stdio.h>

#include "base/limits.h"
#include "loop/families.h"
#include "loop/fourier.h"
#include "loop/segments.h"

enum { MAX_FACTORS = 32, POINTS = 4 * MAX_FACTORS };

/* A product of n rotations about fixed axes, each by 2 pi z plus an offset, carries a unit vector
 * round a curve of exactly n harmonics (after Brown and DeLaney 1989). The curve is a mover's
 * tangent if its mean is 0: one axis is turned until the product's mean has a null vector. */
typedef struct {
    size_t count;
    lb_vec axis[MAX_FACTORS];
    double offset[MAX_FACTORS];
} product;

static lb_vec apply(const product *p, double z, lb_vec a) {
    for (size_t i = 0; i < p->count; i++)
        a = lb_rotate(a, p->axis[i], LB_TAU * z + p->offset[i]);
    return a;
}

/* The determinant of the product's mean; *null is its null vector when that is 0. */
static double mean_determinant(const product *p, lb_vec *null) {
    const lb_vec basis[3] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
    lb_vec column[3] = {{0, 0, 0}, {0, 0, 0}, {0, 0, 0}};
    for (int i = 0; i < 3; i++)
        for (size_t j = 0; j <= p->count; j++)
            column[i] = lb_step(column[i], 1 / (double)(p->count + 1),
                                apply(p, (double)j / (double)(p->count + 1), basis[i]));
    const lb_vec x = {column[0].x, column[1].x, column[2].x}, y = {column[0].y, column[1].y, column[2].y};
    *null = lb_cross(x, y);
    return lb_dot(column[0], lb_cross(column[1], column[2]));
}

static bool try_to_close(product *p, uint64_t *state, lb_vec *start) {
    for (size_t i = 0; i < p->count; i++) {
        p->axis[i] = lb_random_direction(state);
        p->offset[i] = LB_TAU * lb_random(state);
    }
    if (p->count == 1) {
        *start = lb_unit(lb_cross(p->axis[0], lb_random_direction(state)));
        return true;
    }
    lb_vec low = p->axis[0], high = lb_random_direction(state);
    const bool sign = mean_determinant(p, start) > 0;
    p->axis[0] = high;
    if ((mean_determinant(p, start) > 0) == sign)
        return false;
    for (int pass = 0; pass < 60; pass++) {
        p->axis[0] = lb_unit(lb_add(low, high));
        *((mean_determinant(p, start) > 0) == sign ? &low : &high) = p->axis[0];
    }
    const bool clear = lb_norm(*start) > 0.02 / (double)(p->count * p->count);
    *start = lb_unit(*start);
    return clear;
}

static bool random_smooth(lb_mover *mover, size_t count, uint64_t *state) {
    product p = {.count = count};
    lb_vec start, tangent[POINTS];
    while (!try_to_close(&p, state, &start))
        ;
    for (int j = 0; j < POINTS; j++)
        tangent[j] = apply(&p, (double)j / POINTS, start);
    if (!lb_fourier_fit(mover, tangent, POINTS))
        return false;
    mover->count = count;
    lb_fourier_integrate(mover, 0);
    return true;
}

static bool random_kinked(lb_mover *mover, size_t count, uint64_t *state) {
    if (!lb_mover_init(mover, &lb_segments_kind, count))
        return false;
    for (size_t j = 0; j < count; j++) {
        mover->segment[j].tangent = lb_random_direction(state);
        mover->segment[j].length = 0.5 + lb_random(state);
    }
    lb_segments_normalise(mover);
    lb_segments_close(mover);
    return true;
}

int lb_loop_random(lb_loop *loop, const lb_mover_kind *kind, size_t count, uint64_t seed, lb_report *report) {
    const bool smooth = kind == &lb_fourier_kind;
    if (smooth && count == 2)
        return LB_REFUSE(report,
                         "no closed curve of unit speed has just harmonics 1 and 2; ask for 1, or 3 or more");
    if (smooth ? count < 1 || count > MAX_FACTORS : count < 2 || count > LB_MAX_SEGMENTS)
        return LB_REFUSE(report, "a random loop has 1 to %d harmonics or 2 to %d segments", MAX_FACTORS,
                         LB_MAX_SEGMENTS);
    snprintf(loop->family, sizeof loop->family, "random");
    lb_loop_note(loop, "seed", (double)seed);
    lb_loop_note(loop, smooth ? "harmonics" : "segments", (double)count);
    for (int side = 0; side < 2; side++)
        if (!(smooth ? random_smooth : random_kinked)(&loop->mover[side], count, &seed))
            return LB_NO_MEMORY(report);
    return lb_loop_measure(loop, report);
}
