#include "force/crowding.h"

#include "loop/segments.h"

/* The chords begin to crowd at about this distance from a tangent of the polygon, times the root of that
 * segment's length. On a triangle beside a circle, anything from 0.2 to 1.5 does about as well. */
static const double REACH = 0.4;

/* The chords crowd no further where the tangents are within this distance. What is left unresolved there is
 * below 1e-8 of P. */
static const double CLOSEST = 1e-5;

/* The table's step in the even variable, for one harmonic. Lines between its rows move P by under 1e-9 of
 * itself. */
static const double TABLE_STEP = 1. / 4096;
enum { MOST_RESOLVED_HARMONICS = 16 };

static int smooth_side(const lb_loop *loop) {
    return lb_mover_is_smooth(&loop->mover[LB_PLUS]) ? LB_PLUS : LB_MINUS;
}

static double density_at(const lb_loop *loop, double z) {
    const lb_mover *smooth = &loop->mover[smooth_side(loop)];
    const lb_mover *kinked = &loop->mover[!smooth_side(loop)];
    lb_vec position;
    lb_vec tangent;
    smooth->kind->at(smooth, z, &position, &tangent);

    double nearness = 0;
    for (const lb_segment *s = kinked->segment; s < kinked->segment + kinked->count; s++)
        nearness += s->length / (lb_distance2(tangent, s->tangent) + lb_square(CLOSEST));
    return sqrt(1 + lb_square(REACH) * nearness);
}

static double interpolate(const lb_doubles *table, double place) {
    const size_t before = lb_fewer((size_t)place, table->count - 2);
    return table->item[before] + (place - (double)before) * (table->item[before + 1] - table->item[before]);
}

/* This follows dz / ds = 1 / density by the midpoint rule until z passes 1, and then lays even steps over the
 * range of s that this took. */
bool lb_crowding_tabulate(const lb_loop *loop, lb_doubles *z) {
    const size_t harmonics = lb_fewer(loop->mover[smooth_side(loop)].count, MOST_RESOLVED_HARMONICS);
    const double step = TABLE_STEP / (double)harmonics;
    LB_OWNED lb_doubles path = {0};
    double here = 0;
    double before = 0;
    while (here < 1) {
        if (!LB_PUSH(&path, here))
            return false;
        before = here;
        here += step / density_at(loop, here + step / 2 / density_at(loop, here));
    }

    const double range = (double)(path.count - 1) + (1 - before) / (here - before);
    if (!LB_PUSH(&path, here))
        return false;

    for (size_t i = 0; i < path.count; i++)
        if (!LB_PUSH(z, interpolate(&path, range * (double)i / (double)(path.count - 1))))
            return false;
    return true;
}

int lb_crowded_polygon(const lb_loop *loop, const lb_doubles *z, size_t chords, lb_loop *polygon,
                       lb_report *report) {
    LB_SCOPED(lb_mover_free) lb_mover made = {0};
    if (!lb_loop_copy(polygon, loop) || !lb_mover_init(&made, &lb_segments_kind, chords))
        return LB_NO_MEMORY(report);

    const lb_mover *smooth = &loop->mover[smooth_side(loop)];
    const double rows_in_a_chord = (double)(z->count - 1) / (double)chords;
    for (size_t j = 0; j < chords; j++) {
        const double from = interpolate(z, (double)j * rows_in_a_chord);
        const double to = interpolate(z, (double)(j + 1) * rows_in_a_chord);
        lb_vec position;
        smooth->kind->at(smooth, (from + to) / 2, &position, &made.segment[j].tangent);
        made.segment[j].length = to - from;
    }

    lb_segments_normalise(&made);
    lb_segments_close(&made);
    made.mean = smooth->mean;
    lb_mover_replace(&polygon->mover[smooth_side(loop)], &made);
    return lb_loop_measure(polygon, report);
}
