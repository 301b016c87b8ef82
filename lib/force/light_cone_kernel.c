/* Near a cusp all four tangents are nearly equal, and the interval is the small difference of large terms. So
 * everything here is a departure from the tangents at the middles, and keeps its digits. */
#include "force/light_cone_kernel.h"

#include "base/pack.h"

enum { PACKS = LB_PEAKED_NODES / LB_WIDTH };

/* The search for a root triples its digits at each step, so a step of this relative size leaves 1e-12. It
 * takes three or four; bisection alone would take the most. */
static const double LAST_STEP = 1e-4;
enum { MOST_STEPS = 50 };

/* Where the string crosses itself the two roots merge, and their terms cancel as the cube of their distance.
 * So roots within this share of the span are moved apart, by solving for a small interval in place of 0. That
 * changes their sum by its square, in a region whose size is its square again. */
static const double CLOSEST_ROOTS = 1e-3;

/* An angle, with its sine and cosine less their first terms. */
typedef struct {
    lb_pack angle, sine_rest, cosine_rest;
} turn;

LB_INLINE turn add_turns(turn a, turn b) {
    const lb_pack sine_a = a.angle + a.sine_rest;
    const lb_pack sine_b = b.angle + b.sine_rest;
    return (turn){a.angle + b.angle,
                  b.sine_rest + a.sine_rest + a.cosine_rest * sine_b + sine_a * b.cosine_rest,
                  b.cosine_rest + a.cosine_rest + a.cosine_rest * b.cosine_rest - sine_a * sine_b};
}

/* Up to half a turn, by Taylor's series at a quarter of the angle. */
LB_INLINE turn turn_of(lb_pack angle) {
    const lb_pack quarter = angle / 4;
    const lb_pack square = quarter * quarter;
    lb_pack sine_series = {0};
    lb_pack cosine_series = {0};
    double coefficient = 1 / 20922789888000.; /* 1 / 16! */
#pragma GCC unroll 8
    for (int n = 16; n > 0; n -= 2) {
        sine_series = (-coefficient / (n + 1) - sine_series) * square;
        cosine_series = (-coefficient - cosine_series) * square;
        coefficient *= n * (n - 1);
    }

    const turn small = {quarter, quarter * sine_series, cosine_series};
    const turn half = add_turns(small, small);
    return add_turns(half, half);
}

/* A stretch of a mover from -x to x. With t the tangent at 0, those at its ends are t + even +- odd. */
typedef struct {
    lb_pack3 bow; /* half the chord, less x t */
    lb_pack3 even, even_slope;
    lb_pack3 odd, odd_slope, middle; /* only if `whole`; the last is the middle of the chord */
} stretch;

LB_INLINE stretch stretch_of(const lb_local_mover *mover, lb_pack x, const bool whole) {
    const turn first = turn_of(LB_TAU * x);
    turn at = first;
    stretch s = {0};
    double rate = 0;

    for (const lb_harmonic *h = mover->harmonic; h < mover->harmonic + mover->count; h++) {
        rate += LB_TAU;
        const lb_pack sine = at.angle + at.sine_rest;
        s.bow = lb_pack3_add_vec(s.bow, at.sine_rest * (1 / rate), h->cosine);
        s.even = lb_pack3_add_vec(s.even, at.cosine_rest, h->cosine);
        s.even_slope = lb_pack3_add_vec(s.even_slope, -rate * sine, h->cosine);
        if (whole) {
            const lb_pack cosine = 1 + at.cosine_rest;
            s.odd = lb_pack3_add_vec(s.odd, sine, h->sine);
            s.odd_slope = lb_pack3_add_vec(s.odd_slope, rate * cosine, h->sine);
            s.middle = lb_pack3_add_vec(s.middle, cosine * (-1 / rate), h->sine);
        }
        at = add_turns(at, first);
    }
    return s;
}

/* Two points of the string, between which the minus mover runs over 2 (w + tau) and the plus mover back over
 * 2 (w - tau). Slopes are in tau. */
typedef struct {
    stretch minus, plus;
    lb_pack3 aside, aside_slope; /* Y: their separation, less 2 tau times the minus tangent at the middle */
    lb_pack interval[3];         /* sigma and its two derivatives */
} point_pair;

LB_INLINE point_pair pair_at(const lb_local_mover mover[2], lb_pack w, lb_pack tau, const bool whole) {
    point_pair p = {stretch_of(&mover[0], w + tau, whole), stretch_of(&mover[1], w - tau, whole)};
    const lb_vec along = mover[0].tangent;
    const lb_vec gap = lb_sub(mover[1].tangent, along);
    const double gap_lag = lb_dot(gap, gap) / 2;

    const lb_pack3 bow = lb_pack3_step(p.minus.bow, -1, p.plus.bow);
    const lb_pack3 bow_slope = lb_pack3_step(p.minus.even, 1, p.plus.even);
    const lb_pack3 bow_bend = lb_pack3_step(p.minus.even_slope, -1, p.plus.even_slope);
    p.aside = lb_pack3_add_vec(bow, tau - w, gap);
    p.aside_slope = lb_pack3_add_vec(bow_slope, lb_pack_of(1), gap);

    /* The lag is minus the part of Y along that tangent, and sigma = 4 tau lag - Y^2. */
    const lb_pack lag = -lb_pack_add_dot((w - tau) * gap_lag, bow, along);
    const lb_pack lag_slope = -lb_pack_add_dot(lb_pack_of(-gap_lag), bow_slope, along);
    const lb_pack lag_bend = -lb_pack_add_dot(lb_pack_of(0), bow_bend, along);
    p.interval[0] = 4 * tau * lag - lb_pack3_dot(p.aside, p.aside);
    p.interval[1] = 4 * (lag + tau * lag_slope) - 2 * lb_pack3_dot(p.aside, p.aside_slope);
    p.interval[2] = 8 * lag_slope + 4 * tau * lag_bend -
                    2 * (lb_pack3_dot(p.aside_slope, p.aside_slope) + lb_pack3_dot(p.aside, bow_bend));
    return p;
}

/* The interval has its level once at tau = sign x, for 0 < x < w. Each step goes to the root of its parabola,
 * which also serves where the two roots merge, or else halves the bracket. */
static void find_root(const lb_local_mover mover[2], const lb_pack w[PACKS], const lb_pack span[PACKS],
                      const lb_pack level[PACKS], double sign, lb_pack x[PACKS]) {
    lb_pack low[PACKS];
    lb_pack high[PACKS];
    bool searching[PACKS];
    for (int i = 0; i < PACKS; i++) {
        low[i] = lb_pack_of(0);
        high[i] = 1.01 * w[i]; /* on a straight stretch the root is w itself */
        x[i] = span[i] *
               (1 - 2 * span[i]); /* it is near the span for short stretches, and half that for the longest */
        searching[i] = true;
    }

    for (int step = 0, left = PACKS; left > 0 && step < MOST_STEPS; step++)
        for (int i = 0; i < PACKS; i++) {
            if (!searching[i])
                continue;
            const point_pair p = pair_at(mover, w[i], sign * x[i], false);
            const lb_pack excess = p.interval[0] - level[i];
            const lb_bits spacelike = (lb_bits)(excess < 0);
            low[i] = lb_pack_select(spacelike, x[i], low[i]);
            high[i] = lb_pack_select(spacelike, high[i], x[i]);

            const lb_pack discriminant = p.interval[1] * p.interval[1] - 2 * excess * p.interval[2];
            const lb_pack root = lb_pack_sqrt(lb_pack_max(discriminant, lb_pack_of(0)));
            const lb_pack change = -2 * excess / (sign * p.interval[1] + root);
            const lb_bits bracketed =
                (lb_bits)(x[i] + change >= low[i]) & (lb_bits)(x[i] + change <= high[i]);
            x[i] = lb_pack_select(bracketed, x[i] + change, (low[i] + high[i]) / 2);

            searching[i] =
                lb_pack_any(~(lb_bits)(lb_pack_abs(change) <= LAST_STEP * (x[i] + CLOSEST_ROOTS * span[i])));
            left -= !searching[i];
        }
}

/* The advanced roots, at tau = -x, and the retarded ones. */
static void find_roots(const lb_local_mover mover[2], const lb_pack w[PACKS], const lb_pack span[PACKS],
                       lb_pack x[2][PACKS]) {
    lb_pack level[PACKS] = {0};
    find_root(mover, w, span, level, -1, x[0]);
    find_root(mover, w, span, level, 1, x[1]);

    bool moved = false;
    for (int i = 0; i < PACKS; i++) {
        const lb_bits close = (lb_bits)(x[0][i] + x[1][i] < CLOSEST_ROOTS * span[i]);
        if (lb_pack_any(close)) {
            const point_pair beyond = pair_at(mover, w[i], 2 * CLOSEST_ROOTS * span[i], false);
            level[i] = lb_pack_select(close, beyond.interval[0], level[i]);
            moved = true;
        }
    }
    if (moved) {
        find_root(mover, w, span, level, -1, x[0]);
        find_root(mover, w, span, level, 1, x[1]);
    }
}

/* A tangent at one end, less the minus tangent at the middle, and its slope in tau. */
typedef struct {
    lb_pack3 offset, slope;
} end_tangent;

/* 1 - a.b of two such tangents. */
typedef struct {
    lb_pack value, slope;
} product;

LB_INLINE product product_of(end_tangent a, end_tangent b) {
    const lb_pack3 gap = lb_pack3_step(a.offset, -1, b.offset);
    return (product){lb_pack3_dot(gap, gap) / 2, lb_pack3_dot(gap, lb_pack3_step(a.slope, -1, b.slope))};
}

/* a x b of two such tangents; `along` is what their offsets leave out. */
LB_INLINE lb_pack3 cross_of(end_tangent a, end_tangent b, lb_vec along) {
    return lb_pack3_cross(lb_pack3_add_vec(a.offset, lb_pack_of(1), along),
                          lb_pack3_step(b.offset, -1, a.offset));
}

LB_INLINE product times(product a, product b) {
    return (product){a.value * b.value, a.slope * b.value + a.value * b.slope};
}

/* The end at x (way = 1) or -x (way = -1), for a stretch whose x grows as `growth` times tau. */
LB_INLINE end_tangent end_of(const stretch *s, lb_vec start, double way, double growth) {
    const lb_pack3 offset = lb_pack3_add_vec(lb_pack3_step(s->even, way, s->odd), lb_pack_of(1), start);
    return (end_tangent){offset,
                         lb_pack3_scale(lb_pack_of(growth), lb_pack3_step(s->even_slope, way, s->odd_slope))};
}

typedef struct {
    lb_pack power;
    lb_pack3 pdot, ldot;
} pack_rates;

/* Adds one root's part of the integrals over tau. */
LB_INLINE void add_root(const lb_local_mover mover[2], lb_pack w, lb_pack tau, pack_rates *sum) {
    const point_pair p = pair_at(mover, w, tau, true);
    const lb_vec along = mover[0].tangent;
    const lb_vec gap = lb_sub(mover[1].tangent, along);
    const end_tangent a = end_of(&p.minus, (lb_vec){0}, 1, 1);
    const end_tangent a_other = end_of(&p.minus, (lb_vec){0}, -1, 1);
    const end_tangent b = end_of(&p.plus, gap, -1, -1);
    const end_tangent b_other = end_of(&p.plus, gap, 1, -1);

    const product aa = product_of(a, a_other);
    const product bb = product_of(b, b_other);
    const product ab = product_of(a, b_other);
    const product ba = product_of(b, a_other);

    const product term[3] = {times(aa, bb), times(ab, ba),
                             times(product_of(a, b), product_of(a_other, b_other))};
    const lb_pack psi = term[0].value + term[1].value - term[2].value;
    const lb_pack psi_slope = term[0].slope + term[1].slope - term[2].slope;

    lb_pack3 spin = lb_pack3_scale(bb.value, cross_of(a, a_other, along));
    spin = lb_pack3_add(spin, aa.value, cross_of(b, b_other, along));
    spin = lb_pack3_add(spin, ba.value, cross_of(a, b_other, along));
    spin = lb_pack3_add(spin, ab.value, cross_of(b, a_other, along));

    /* The integral of psi g sign(tau) delta'(sigma) gets weight g + slope_weight dg/dtau, for any g. */
    const lb_pack inverse = 1 / p.interval[1];
    const lb_pack slope_weight = -psi * inverse * inverse;
    const lb_pack weight = (psi * p.interval[2] * inverse - psi_slope) * inverse * inverse;

    const lb_pack3 separation = lb_pack3_add_vec(p.aside, 2 * tau, along);
    const lb_pack3 separation_slope = lb_pack3_add_vec(p.aside_slope, lb_pack_of(2), along);
    const lb_pack3 pdot = lb_pack3_add(lb_pack3_scale(weight, separation), slope_weight, separation_slope);
    sum->power += 32 * (weight * tau + slope_weight);
    sum->pdot = lb_pack3_step(sum->pdot, 16, pdot);

    const lb_pack3 arm = lb_pack3_step(p.minus.middle, 1, p.plus.middle);
    const lb_pack3 arm_slope = lb_pack3_step(p.minus.odd, -1, p.plus.odd);
    const lb_pack3 orbit =
        lb_pack3_add(lb_pack3_cross(arm, pdot), slope_weight, lb_pack3_cross(arm_slope, separation));
    sum->ldot = lb_pack3_step(sum->ldot, 8, lb_pack3_add(orbit, inverse, spin));
}

void LB_ON_PATH(lb_light_cone)(const lb_local_mover mover[2], const double w[LB_PEAKED_NODES],
                               const double span[LB_PEAKED_NODES], lb_rates rates[LB_PEAKED_NODES]) {
    lb_pack reach[PACKS];
    memcpy(reach, w, sizeof reach);
    lb_pack spans[PACKS];
    memcpy(spans, span, sizeof spans);
    lb_pack root[2][PACKS];
    find_roots(mover, reach, spans, root);

    pack_rates sum[PACKS] = {0};
    for (int retarded = 0; retarded < 2; retarded++)
        for (int i = 0; i < PACKS; i++)
            add_root(mover, reach[i], retarded ? root[1][i] : -root[0][i], &sum[i]);

    for (int node = 0; node < LB_PEAKED_NODES; node++) {
        const pack_rates *s = &sum[node / LB_WIDTH];
        const int lane = node % LB_WIDTH;
        rates[node] = (lb_rates){s->power[lane],
                                 {s->pdot.x[lane], s->pdot.y[lane], s->pdot.z[lane]},
                                 {s->ldot.x[lane], s->ldot.y[lane], s->ldot.z[lane]}};
    }
}
