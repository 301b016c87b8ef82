#include "loop/centers.h"

#include "loop/fourier.h"

/* Below this bound on phase'''' the direction is along the axis of a plane mover, and no point stands out. */
static const double FLAT_PHASE = 1e-6;

/* Finds the zeros of phase'' by bisection of the period, with `bound` on phase'''' proving that an
 * interval holds none or just one. Minima closer than FINEST are one. */
static const double FINEST = 1e-5;

typedef struct {
    const lb_mover *mover;
    lb_vec k;
    double bound;
    lb_centers *centers;
} search;

typedef struct {
    double z, value, slope;
} probe;

static double second_derivative(const void *context, double z, double *slope) {
    const search *s = context;
    lb_vec jet[4];
    lb_fourier_jet(s->mover, z, 3, jet);
    const lb_vec gap = lb_sub(jet[1], s->k);
    *slope = lb_dot(jet[2], jet[2]) + lb_dot(gap, jet[3]);
    return lb_dot(gap, jet[2]);
}

static probe probe_at(const search *s, double z) {
    probe p = {.z = z};
    p.value = second_derivative(s, z, &p.slope);
    return p;
}

static bool add_center(const search *s, double z) {
    const bool at_start = fabs(remainder(z, 1)) < 1e-15; /* to rounding */
    lb_center c = {.z = at_start ? 0 : z};
    for (size_t i = 0; i < s->centers->count; i++)
        if (fabs(remainder(s->centers->item[i].z - z, 1)) < 2 * FINEST)
            return true;

    lb_fourier_jet(s->mover, c.z, 5, c.jet);
    c.phase[0] = c.z - lb_dot(s->k, c.jet[0]);
    c.phase[1] = lb_distance2(s->k, c.jet[1]) / 2;
    c.phase[2] = second_derivative(s, c.z, &c.phase[3]);
    c.phase[4] = -lb_dot(s->k, c.jet[4]);
    c.phase[5] = -lb_dot(s->k, c.jet[5]);
    return LB_PUSH(s->centers, c);
}

/* Adds the minima of phase' between two probes. False: out of memory. */
static bool search_between(const search *s, probe left, probe right) {
    const double width = right.z - left.z;
    if (left.value * right.value > 0 &&
        lb_min(fabs(left.value), fabs(right.value)) > s->bound * width * width / 8)
        return true;

    if (width > FINEST && fabs(left.slope + right.slope) <= s->bound * width) {
        const probe middle = probe_at(s, left.z + width / 2);
        return search_between(s, left, middle) && search_between(s, middle, right);
    }

    if (!(left.value <= 0 && right.value > 0))
        return true;

    const double guess = left.z + width * left.value / (left.value - right.value);
    return add_center(s, lb_solve_increasing(second_derivative, s, left.z, right.z, guess));
}

bool lb_centers_find(const lb_mover *mover, lb_vec k, lb_centers *centers) {
    search s = {mover, k, 0, centers};
    centers->count = 0;
    for (size_t n = 1; n <= mover->count; n++) {
        const lb_harmonic *h = &mover->harmonic[n - 1];
        s.bound += lb_square(lb_square(LB_TAU * (double)n)) * hypot(lb_dot(k, h->cosine), lb_dot(k, h->sine));
    }

    if (s.bound < FLAT_PHASE)
        return true;

    if (mover->count == 1) { /* a circle, whose one centre is where k.a' is greatest */
        const lb_harmonic *h = mover->harmonic;
        const double z = atan2(-lb_dot(k, h->cosine), lb_dot(k, h->sine)) / LB_TAU;
        return add_center(&s, z < 0 ? z + 1 : z);
    }

    const probe start = probe_at(&s, 0);
    if (!search_between(&s, start, (probe){1, start.value, start.slope}))
        return false;

    if (centers->count > 1)
        qsort(centers->item, centers->count, sizeof *centers->item, lb_ascending);
    return true;
}
