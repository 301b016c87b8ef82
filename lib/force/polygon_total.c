#include "force/polygon_total.h"

#include "loop/segments.h"

/* Successive segments within this angle are joined. That changes P by its square, while a smaller kink would
 * cost digits in proportion to its inverse. */
static const double PARALLEL = 3e-7;

/* The error is this many times the difference of the two movers' results, since that may be small by chance,
 * and this share of P for each segment more. Both cover the distance between turned copies in
 * tests/unit/force.c. */
static const double DISAGREEMENT_FACTOR = 10;
static const double ROUNDING_FOR_A_SEGMENT = 1e-13;

/* A bracket of two spinors is rounded by this times their distance from the nearer pole. Both movers may
 * share that error, as gv's do, so their difference need not show it. */
static const double ROUNDING_OF_A_BRACKET = 8 * DBL_EPSILON;

/* What the loop's own numbers may be off by, in radians, and its effect on pdot beside that on P. */
static const double ROUNDING_OF_A_TANGENT = 100 * DBL_EPSILON;

/* A loop that touches itself exactly, or whose error is over SOUND, is shaken by each of these angles in
 * turn. A smaller one leaves less to extrapolate, but may lose digits in proportion. */
static const double SOUND = 1e-8;
static const double SHAKES[] = {1e-6, 1e-7, 1e-5, 1e-8};

/* The error of a piece that may have taken a wrong branch. It is finite, since streams hold no infinities. */
static const double UNTRUSTED_PIECE = 1e6;

/* A copy with no two successive segments parallel. */
static int join_parallel(const lb_loop *loop, lb_loop *joined, lb_report *report) {
    if (!lb_loop_copy(joined, loop))
        return LB_NO_MEMORY(report);

    for (lb_mover *mover = joined->mover; mover < joined->mover + 2; mover++) {
        lb_segment *segment = mover->segment;
        size_t kept = 0;
        for (size_t i = 0; i < mover->count; i++)
            if (kept > 0 && lb_distance(segment[kept - 1].tangent, segment[i].tangent) < PARALLEL)
                lb_segment_absorb(&segment[kept - 1], &segment[i]);
            else
                segment[kept++] = segment[i];

        if (kept > 2 && lb_distance(segment[kept - 1].tangent, segment->tangent) < PARALLEL)
            lb_segment_absorb(segment, &segment[--kept]);
        mover->count = kept;
        lb_segments_normalise(mover);
        lb_segments_close(mover);
    }
    return lb_loop_measure(joined, report);
}

/* One mover's own P and pdot, and its share of Ldot about the loop's centre. */
static lb_rates rates_of_mover(const lb_loop *polygon, const lb_force *force, int side) {
    const lb_mover *mover = &polygon->mover[side];
    const lb_segment_force *on = force->on[side];
    double power = 0;
    lb_vec pdot = {0, 0, 0};
    lb_vec ldot = {0, 0, 0};
    for (size_t i = 0; i < mover->count; i++) {
        const lb_segment *s = &mover->segment[i];
        power -= 2 * on[i].plain.t;
        pdot = lb_step(pdot, -2, on[i].plain.x);
        ldot = lb_sub(ldot, lb_add(lb_cross(lb_sub(s->start, mover->mean), on[i].plain.x),
                                   lb_cross(s->tangent, on[i].moment.x)));
    }
    return (lb_rates){power, {pdot.x, pdot.y, pdot.z}, {ldot.x, ldot.y, ldot.z}, force->shared_rounding};
}

/* Pairs of nearly parallel segments magnify rounding. Sets the share of P that this may be, and returns the
 * minus tangent of the pair that counts the most. */
static lb_vec most_sensitive_tangent(const lb_loop *polygon, double *rounding) {
    const lb_mover *minus = &polygon->mover[LB_MINUS];
    const lb_mover *plus = &polygon->mover[LB_PLUS];
    lb_vec worst = minus->segment->tangent;
    double largest = 0;
    *rounding = 0;

    for (const lb_segment *a = minus->segment; a < minus->segment + minus->count; a++)
        for (const lb_segment *b = plus->segment; b < plus->segment + plus->count; b++) {
            const double angle = lb_distance(a->tangent, b->tangent);
            const double own = a->length * b->length / angle;
            const double from_pole = sqrt(lb_square(a->tangent.x) + lb_square(a->tangent.y));
            *rounding += own * (ROUNDING_OF_A_TANGENT + ROUNDING_OF_A_BRACKET * from_pole / angle);
            if (own > largest) {
                largest = own;
                worst = a->tangent;
            }
        }
    return worst;
}

lb_rates lb_polygon_total(const lb_loop *loop, const lb_rates by_mover[2]) {
    lb_rates total = {0};
    lb_rates_add(&total, 0.5, &by_mover[LB_MINUS]);
    lb_rates_add(&total, 0.5, &by_mover[LB_PLUS]);

    for (int i = 0; i < 3; i++)
        total.ldot[i] *= 2; /* each mover has all of P and pdot, but only its own share of Ldot */
    lb_loop_recentre(loop, &total);

    const double disagreement =
        hypot(lb_rates_distance(&by_mover[LB_MINUS], &by_mover[LB_PLUS], LB_QUANTITY_POWER),
              lb_rates_distance(&by_mover[LB_MINUS], &by_mover[LB_PLUS], LB_QUANTITY_PDOT));
    const double segments = (double)(loop->mover[LB_MINUS].count + loop->mover[LB_PLUS].count);
    double rounding;
    most_sensitive_tangent(loop, &rounding);
    rounding += ROUNDING_FOR_A_SEGMENT * segments;
    total.power_err += DISAGREEMENT_FACTOR * disagreement + rounding * fabs(total.power);
    total.pdot_err = total.power_err;
    total.ldot_err = total.power_err * (0.5 + lb_norm(lb_loop_centre(loop)));
    return total;
}

lb_rates lb_rates_of_force(const lb_loop *polygon, const lb_force *force) {
    const lb_rates by_mover[2] = {rates_of_mover(polygon, force, LB_MINUS),
                                  rates_of_mover(polygon, force, LB_PLUS)};
    return lb_polygon_total(polygon, by_mover);
}

/* The polygon is joined already. */
static int plain_total(const lb_loop *polygon, const lb_force_settings *settings, lb_rates *total,
                       bool *marginal, lb_report *report) {
    LB_SCOPED(lb_force_free) lb_force force = {0};
    LB_TRY(lb_force_of_parts(polygon, settings, 0, lb_force_parts(polygon), true, &force, report));

    *total = lb_rates_of_force(polygon, &force);
    *marginal = force.marginal || force.miscounted;
    if (force.miscounted)
        total->power_err = INFINITY;
    return LB_OK;
}

/* Where kinks meet exactly, the total has a corner, so shaking both ways would not cancel. It is shaken one
 * way by 1, 2 and 4 times the angle, and a line through the first two is followed back. The next line gives
 * the error. */
static int shaken_total(const lb_loop *polygon, const lb_force_settings *settings, size_t attempt,
                        lb_rates *total, lb_report *report) {
    lb_rates each[3];
    for (int i = 0; i < 3; i++) {
        LB_SCOPED(lb_loop_free) lb_loop shaken = {0};
        if (!lb_loop_copy(&shaken, polygon))
            return LB_NO_MEMORY(report);
        LB_TRY(lb_polygon_shake(&shaken, ldexp(SHAKES[attempt], i), attempt, report));

        bool marginal; /* the copies round differently, so a wrong choice of side would show in the error */
        LB_TRY(plain_total(&shaken, settings, &each[i], &marginal, report));
    }

    lb_rates line[2] = {{0}, {0}};
    for (int i = 0; i < 2; i++) {
        lb_rates_add(&line[i], 2, &each[i]);
        lb_rates_add(&line[i], -1, &each[i + 1]);
    }

    *total = line[0];
    const double error = 2 * lb_rates_worst_distance(&line[0], &line[1], lb_lever_arm(polygon));
    lb_rates_add(
        total, 1,
        &(lb_rates){.power_err = error, .pdot_err = error, .ldot_err = error * lb_lever_arm(polygon)});
    return LB_OK;
}

static bool is_better(const lb_rates *total, const lb_rates *other) {
    return total->power > 0 && !(other->power > 0 && other->power_err <= total->power_err);
}

/* Nearly parallel spinors keep the digits of their bracket only near a pole, so the closest pair is turned
 * there. */
static int total_at_pole(const lb_loop *polygon, const lb_force_settings *settings, lb_rates *total,
                         bool *marginal, lb_report *report) {
    double rounding;
    const lb_frame pole = lb_frame_along(most_sensitive_tangent(polygon, &rounding));
    LB_SCOPED(lb_loop_free) lb_loop turned = {0};
    if (!lb_loop_copy(&turned, polygon))
        return LB_NO_MEMORY(report);

    for (lb_mover *mover = turned.mover; mover < turned.mover + 2; mover++) {
        mover->mean = lb_into_frame(&pole, mover->mean);
        for (lb_segment *s = mover->segment; s < mover->segment + mover->count; s++)
            s->tangent = lb_into_frame(&pole, s->tangent);
    }
    LB_TRY(lb_loop_measure(&turned, report));
    LB_TRY(plain_total(&turned, settings, total, marginal, report));

    const lb_vec pdot = lb_out_of_frame(&pole, lb_vec_at(total->pdot));
    const lb_vec ldot = lb_out_of_frame(&pole, lb_vec_at(total->ldot));
    for (int i = 0; i < 3; i++) {
        total->pdot[i] = lb_component(pdot, i);
        total->ldot[i] = lb_component(ldot, i);
    }
    return LB_OK;
}

int lb_polygon_whole_total(const lb_loop *loop, const lb_force_settings *settings, lb_rates *total,
                           lb_report *report) {
    LB_SCOPED(lb_loop_free) lb_loop polygon = {0};
    LB_TRY(join_parallel(loop, &polygon, report));

    bool marginal;
    LB_TRY(plain_total(&polygon, settings, total, &marginal, report));
    if (!marginal && !(total->power_err <= SOUND / 10 * total->power)) {
        lb_rates at_pole;
        LB_TRY(total_at_pole(&polygon, settings, &at_pole, &marginal, report));
        if (is_better(&at_pole, total))
            *total = at_pole;
    }
    if (marginal)
        total->power_err = INFINITY;

    for (size_t attempt = 0; attempt < LB_COUNT(SHAKES) && !(total->power_err <= SOUND * total->power);
         attempt++) {
        lb_rates shaken;
        LB_TRY(shaken_total(&polygon, settings, attempt, &shaken, report));
        if (is_better(&shaken, total))
            *total = shaken;
        else if (!marginal)
            break; /* its digits are lost to something that shaking does not mend */
    }
    return LB_OK;
}

/* Loops on a lattice or with a symmetry touch themselves exactly, and show it by tangents with equal parts.
 */
static bool has_symmetry(const lb_loop *loop) {
    enum { PROBES = 16 };
    static const double EQUAL = 1e-12;
    for (const lb_mover *mover = loop->mover; mover < loop->mover + 2; mover++)
        for (size_t probe = 0; probe < PROBES; probe++) {
            const size_t i = probe * mover->count / PROBES;
            const size_t next = (i + 1) % mover->count;
            const double kink = lb_distance(mover->segment[i].tangent, mover->segment[next].tangent);

            for (size_t j = 0; j < mover->count && kink > PARALLEL; j++) {
                const double other =
                    lb_distance(mover->segment[j].tangent, mover->segment[(j + 1) % mover->count].tangent);
                if (j != i && fabs(other - kink) < EQUAL &&
                    fabs(mover->segment[j].length - mover->segment[i].length) < EQUAL)
                    return true;
            }
        }
    return false;
}

size_t lb_polygon_pieces(const lb_loop *loop) {
    lb_vec normal;
    return has_symmetry(loop) && !lb_polygon_is_planar(loop, &normal) ? 0 : lb_force_parts(loop);
}

int lb_polygon_piece(const lb_loop *loop, lb_simd simd, size_t piece, lb_rates *share, lb_report *report) {
    LB_SCOPED(lb_loop_free) lb_loop polygon = {0};
    LB_TRY(join_parallel(loop, &polygon, report));
    *share = (lb_rates){0};
    if (piece >= lb_force_parts(&polygon))
        return LB_OK;

    LB_SCOPED(lb_force_free) lb_force force = {0};
    const int side = lb_polygon_piece_side(piece);
    LB_TRY(lb_force_of_parts(&polygon, &(lb_force_settings){simd, 1}, piece, 1, true, &force, report));
    *share = rates_of_mover(&polygon, &force, side);
    if (force.marginal || force.miscounted)
        share->power_err = UNTRUSTED_PIECE;
    return LB_OK;
}
