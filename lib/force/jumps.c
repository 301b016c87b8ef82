#include "force/jumps.h"

#include "loop/patches.h"

/* A crossing is marginal if its distance from a segment's end is within this share of the segment, or of the
 * piece that it cuts off if that is shorter. So is one that the rounding of its equations could move across
 * the end: tangents and stretches are good to ROUNDING, with a wide allowance. */
static const double MARGIN = 1e-11;
static const double ROUNDING = 32 * DBL_EPSILON;

/* This share of ROUNDING covers the effect on the totals, six times over, on the loops of
 * tests/unit/branches.c. */
static const double USUAL_SHARE_OF_ROUNDING = 0.1;

typedef struct {
    const lb_loop *loop;
    lb_segment_generator *const *sum;
    lb_crossing_tally *tally;
} search;

/* A point of the worldsheet: its segment of each mover, and how far along that it is. */
typedef struct {
    size_t segment[2];
    double along[2];
} place;

/* The jump lasts from the crossing until the observer comes round to the source's own segment. Returns about
 * the change of the force for a unit change of the crossing's place. */
static double add_jump(const search *s, int side, const place *observer, const place *source) {
    const lb_mover *own = &s->loop->mover[side];
    const lb_mover *other = &s->loop->mover[!side];
    const lb_spinor a = lb_spinor_of(&own->segment[source->segment[side]]);
    const lb_spinor b = lb_spinor_of(&other->segment[source->segment[!side]]);
    const lb_spinor alpha = lb_spinor_of(&own->segment[observer->segment[side]]);
    const lb_spinor beta = lb_spinor_of(&other->segment[observer->segment[!side]]);

    /* The observer's two directions, as complex numbers in the plane across the diamond. */
    const double complex alpha_across = lb_bracket(&alpha, &a) * conj(lb_bracket(&alpha, &b));
    const double complex beta_across = lb_bracket(&beta, &a) * conj(lb_bracket(&beta, &b));
    const double turn = cimag(conj(alpha_across) * beta_across) > 0 ? -LB_TAU : LB_TAU;

    const lb_generator diamond = lb_diamond_generator(&a, &b);
    lb_generator jump = {{0}};
    lb_generator_add(&jump, lb_complex(0, 2 * turn), &diamond);

    double from = observer->along[side];
    for (size_t i = observer->segment[side]; i != source->segment[side]; i = (i + 1) % own->count) {
        lb_segment_generator_add(&s->sum[side][i], from, own->segment[i].length, &jump);
        from = 0;
    }
    return sqrt(lb_abs2(jump.g[0]) + lb_abs2(jump.g[1]) + lb_abs2(jump.g[2]));
}

/* With singular equations that are also consistent, the two diamonds may meet along a line. */
static bool may_touch_along_a_line(const lb_patch_meeting *m) {
    double longest_end = 0;
    double largest_numerator = 0;
    for (int i = 0; i < 4; i++) {
        longest_end = lb_max(longest_end, m->segment[i]->length);
        largest_numerator = lb_max(largest_numerator, fabs(m->numerator[i]));
    }

    const double size = m->between[LB_MINUS] + m->between[LB_PLUS] + longest_end;
    return largest_numerator <= 4 * ROUNDING * m->largest_minor * size;
}

/* `held` is how much of each end segment the chords hold. Where the minus mover's chord starts, the plus
 * mover's ends. */
static void add_crossing(const search *s, const lb_patch_meeting *m, const double held[4], double rounding) {
    const lb_segment *const minus = s->loop->mover[LB_MINUS].segment;
    const lb_segment *const plus = s->loop->mover[LB_PLUS].segment;
    const place one = {{(size_t)(m->segment[0] - minus), (size_t)(m->segment[3] - plus)},
                       {m->segment[0]->length - held[0], held[3]}};
    const place other = {{(size_t)(m->segment[1] - minus), (size_t)(m->segment[2] - plus)},
                         {held[1], m->segment[2]->length - held[2]}};

    double sensitivity = 0;
    for (int side = 0; side < 2; side++) {
        sensitivity += add_jump(s, side, &one, &other);
        sensitivity += add_jump(s, side, &other, &one);
    }
    s->tally->rounding = hypot(s->tally->rounding, USUAL_SHARE_OF_ROUNDING * rounding * sensitivity);
    s->tally->signed_count += m->determinant < 0 ? 1 : -1;
}

static void try_patches(void *context, const lb_patch_pair *pair) {
    const search *s = context;
    const lb_patch_meeting m = lb_patches_meet(s->loop, pair);
    if (fabs(m.determinant) <= ROUNDING * m.largest_minor) {
        s->tally->marginal = s->tally->marginal || may_touch_along_a_line(&m);
        return;
    }

    const double inverse = 1 / m.determinant;
    double held[4];
    double size = m.between[LB_MINUS] + m.between[LB_PLUS];
    for (int i = 0; i < 4; i++) {
        held[i] = m.numerator[i] * inverse;
        size += lb_min(fabs(held[i]), m.segment[i]->length);
    }
    const double rounding = ROUNDING * m.largest_minor * size * fabs(inverse);

    bool inside = true;
    bool surely_inside = true;
    for (int i = 0; i < 4; i++) {
        const double from_end = lb_min(held[i], m.segment[i]->length - held[i]);
        const double margin = MARGIN * lb_min(m.segment[i]->length, size) + rounding;
        if (from_end < -margin)
            return;

        inside = inside && from_end >= 0;
        surely_inside = surely_inside && from_end > margin;
    }

    s->tally->marginal = s->tally->marginal || !surely_inside;
    if (inside)
        add_crossing(s, &m, held, rounding);
}

int lb_add_crossing_force(const lb_loop *loop, lb_segment_generator *const sum[2], lb_crossing_tally *tally,
                          lb_report *report) {
    *tally = (lb_crossing_tally){0};
    search s = {loop, sum, tally};
    return lb_patch_pairs(loop, loop, try_patches, &s) ? LB_OK : LB_NO_MEMORY(report);
}
