/* Seeded random loops. */
#include "base/random.h"

#include <stdio.h>

#include "base/fft.h"
#include "base/limits.h"
#include "loop/families.h"
#include "loop/fourier.h"
#include "loop/segments.h"

/* A tangent curve is fitted through four points for each harmonic, and at least this many. */
enum { MAX_FACTORS = LB_MAX_RANDOM_HARMONICS, FEWEST_POINTS = 128 };

/* A product of n rotations about fixed axes, each by 2 pi z plus an offset, carries a unit vector
 * round a curve of exactly n harmonics (after Brown and DeLaney 1989). The curve is a mover's
 * tangent if its mean is 0: one axis is turned until the product's mean has a null vector. */
typedef struct {
    size_t count;
    lb_vec axis[MAX_FACTORS];
    double offset[MAX_FACTORS];
    lb_vec later[MAX_FACTORS + 1]
                [3]; /* at each point of the mean, the basis under all factors but the first */
} product;

/* Up to this many factors are applied one by one, which fixes the last bits of the loop that a seed gives. */
enum { DIRECT_FACTORS = 32 };

static const lb_vec BASIS[3] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};

static lb_vec apply(const product *p, size_t first, double z, lb_vec a) {
    for (size_t i = first; i < p->count; i++)
        a = lb_rotate(a, p->axis[i], LB_TAU * z + p->offset[i]);
    return a;
}

/* The image of a vector under all factors but the first, from their matrix if it is kept. */
static lb_vec apply_later(const product *p, size_t point, double z, lb_vec a) {
    if (p->count <= DIRECT_FACTORS)
        return apply(p, 1, z, a);

    const lb_vec *image = p->later[point];
    return lb_step(lb_step(lb_scale(a.x, image[0]), a.y, image[1]), a.z, image[2]);
}

static void keep_later_factors(product *p) {
    for (size_t j = 0; p->count > DIRECT_FACTORS && j <= p->count; j++)
        for (int i = 0; i < 3; i++)
            p->later[j][i] = apply(p, 1, (double)j / (double)(p->count + 1), BASIS[i]);
}

/* The determinant of the product's mean; *null is its null vector when that is 0. */
static double mean_determinant(const product *p, lb_vec *null) {
    lb_vec column[3] = {{0, 0, 0}, {0, 0, 0}, {0, 0, 0}};
    for (int i = 0; i < 3; i++)
        for (size_t j = 0; j <= p->count; j++) {
            const double z = (double)j / (double)(p->count + 1);
            const lb_vec turned = lb_rotate(BASIS[i], p->axis[0], LB_TAU * z + p->offset[0]);
            column[i] = lb_step(column[i], 1 / (double)(p->count + 1), apply_later(p, j, z, turned));
        }

    const lb_vec x = {column[0].x, column[1].x, column[2].x};
    const lb_vec y = {column[0].y, column[1].y, column[2].y};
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

    keep_later_factors(p);
    lb_vec low = p->axis[0];
    lb_vec high = lb_random_direction(state);
    const bool sign = mean_determinant(p, start) > 0;

    p->axis[0] = high;
    if ((mean_determinant(p, start) > 0) == sign)
        return false;

    for (int pass = 0; pass < 60; pass++) {
        p->axis[0] = lb_unit(lb_add(low, high));
        if ((mean_determinant(p, start) > 0) == sign)
            low = p->axis[0];
        else
            high = p->axis[0];
    }

    const bool clear = lb_norm(*start) > 0.02 / (double)(p->count * p->count);
    *start = lb_unit(*start);
    return clear;
}

static bool random_smooth(lb_mover *mover, size_t count, uint64_t *state) {
    product p = {.count = count};
    lb_vec start;
    while (!try_to_close(&p, state, &start))
        ;

    lb_vec tangent[4 * MAX_FACTORS];
    const size_t points = 4 * count > FEWEST_POINTS ? lb_power_of_two(4 * count) : FEWEST_POINTS;
    for (size_t j = 0; j < points; j++)
        tangent[j] = apply(&p, 0, (double)j / (double)points, start);
    if (!lb_fourier_fit(mover, tangent, points))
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

/* Simulations give loops whose lengths are even in their logarithm, and whose tangents wander: most kinks are
 * a fraction of a radian. */
static bool random_wandering(lb_mover *mover, size_t count, double decades, uint64_t *state) {
    static const double STEP = 0.8;
    /* A mover that drifts faster than this would be squeezed out of shape by the boost that closes it. */
    static const double FASTEST_DRIFT = 0.9;
    if (!lb_mover_init(mover, &lb_segments_kind, count))
        return false;

    do {
        lb_vec tangent = lb_random_direction(state);
        for (size_t j = 0; j < count; j++) {
            const double turn = 2 * STEP * lb_random(state);
            tangent = lb_unit(lb_step(tangent, turn, lb_random_direction(state)));
            mover->segment[j].tangent = tangent;
            /* The square keeps most segments within the first few decades, as in those loops. */
            mover->segment[j].length = pow(10, -decades * lb_square(lb_random(state)));
        }

        mover->segment[0].length = 1;
        mover->segment[count / 2].length = 1;
        mover->segment[count - 1].length = pow(10, -decades);
        lb_segments_normalise(mover);
    } while (lb_norm(lb_segments_drift(mover)) > FASTEST_DRIFT);

    lb_segments_close(mover);
    return true;
}

int lb_loop_random_uneven(lb_loop *loop, size_t count, double decades, uint64_t seed, lb_report *report) {
    if (count < 8 || count > LB_MAX_SEGMENTS || !(decades > 0 && decades <= 12))
        return LB_REFUSE(report,
                         "a random loop of uneven segments has 8 to %d of them, over up to 12 decades",
                         LB_MAX_SEGMENTS);

    snprintf(loop->family, sizeof loop->family, "random");
    lb_loop_note(loop, "seed", (double)seed);
    lb_loop_note(loop, "segments", (double)count);
    lb_loop_note(loop, "decades", decades);

    for (int side = 0; side < 2; side++)
        if (!random_wandering(&loop->mover[side], count, decades, &seed))
            return LB_NO_MEMORY(report);
    return lb_loop_measure(loop, report);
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
