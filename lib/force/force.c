#include "force/force.h"

#include "base/random.h"
#include "base/threads.h"
#include "force/jumps.h"
#include "force/linking.h"
#include "force/vertices.h"
#include "loop/segments.h"

/* A mover's vertices are cut into at least FEWEST_PARTS parts, to keep a few threads evenly busy, and into
 * more if a part would cross more cells than this, which take about a tenth of a second. */
enum { FEWEST_PARTS = 8 };
static const double CELLS_IN_A_PART = 4e6;

/* Tangents within this of a plane are in it. That is rounding, and the force across it is then as small. */
static const double FLAT = 1e-13;

/* The first part on each mover is that of the crossings. */
enum { CROSSING_PARTS = 2 };

void lb_force_free(lb_force *force) {
    free(force->on[LB_MINUS]);
    free(force->on[LB_PLUS]);
    *force = (lb_force){{NULL, NULL}};
}

static size_t parts_of_vertices(const lb_loop *polygon) {
    const double minus = (double)polygon->mover[LB_MINUS].count;
    const double plus = (double)polygon->mover[LB_PLUS].count;
    return (size_t)lb_min(lb_max(minus * plus * (minus + plus) / CELLS_IN_A_PART, FEWEST_PARTS),
                          lb_max(minus, plus));
}

size_t lb_force_parts(const lb_loop *polygon) {
    return CROSSING_PARTS + 2 * parts_of_vertices(polygon);
}

bool lb_polygon_is_planar(const lb_loop *polygon, lb_vec *normal) {
    const lb_vec first = polygon->mover[LB_MINUS].segment->tangent;
    *normal = (lb_vec){0, 0, 0};
    for (const lb_mover *mover = polygon->mover; mover < polygon->mover + 2; mover++)
        for (size_t i = 0; i < mover->count; i++) {
            const lb_vec across = lb_cross(first, mover->segment[i].tangent);
            if (lb_dot(across, across) > lb_dot(*normal, *normal))
                *normal = across;
        }

    const double allowed = FLAT / (lb_norm(*normal) + LB_TINY);
    *normal = lb_norm(*normal) > 0 ? lb_unit(*normal) : lb_frame_along(first).u;
    for (const lb_mover *mover = polygon->mover; mover < polygon->mover + 2; mover++)
        for (size_t i = 0; i < mover->count; i++)
            if (fabs(lb_dot(*normal, mover->segment[i].tangent)) > allowed)
                return false;
    return true;
}

int lb_polygon_shake(lb_loop *polygon, double angle, uint64_t seed, lb_report *report) {
    lb_vec normal;
    const bool planar = lb_polygon_is_planar(polygon, &normal);

    for (lb_mover *mover = polygon->mover; mover < polygon->mover + 2; mover++) {
        for (lb_segment *s = mover->segment; s < mover->segment + mover->count; s++) {
            lb_vec push = lb_random_direction(&seed);
            if (planar)
                push = lb_step(push, -lb_dot(push, normal), normal);
            s->tangent = lb_step(s->tangent, angle, push);
        }
        lb_segments_normalise(mover);
        lb_segments_close(mover);
    }
    return lb_loop_measure(polygon, report);
}

/* The change of a segment's null vector under a generator. */
static lb_four_vector act(const lb_generator *generator, const lb_spinor *a) {
    const double complex down = lb_spinor_down(a);
    const double complex up_change = generator->g[0] * a->up + generator->g[1] * down;
    const double complex down_change = generator->g[2] * a->up - generator->g[0] * down;

    const double of_up = 2 * a->up * creal(up_change);
    const double of_down = 2 * creal(conj(down) * down_change);
    const double complex across = 2 * (a->up * down_change + conj(up_change) * down);
    return (lb_four_vector){of_up + of_down, {creal(across), cimag(across), of_up - of_down}};
}

typedef struct {
    lb_segment_generator *on[2];
    bool marginal, miscounted;
    double shared_rounding;
} part;

typedef struct {
    const lb_loop *polygon;
    lb_simd simd;
    bool with_moments, planar;
    size_t first, count;
    part *part;
} parts;

static void parts_free(parts *p) {
    for (size_t n = 0; p->part && n < p->count; n++) {
        free(p->part[n].on[LB_MINUS]);
        free(p->part[n].on[LB_PLUS]);
    }
    free(p->part);
}

static bool make_room(const lb_loop *polygon, part *own, int side) {
    own->on[side] = calloc(polygon->mover[side].count, sizeof *own->on[side]);
    return own->on[side] != NULL;
}

/* One search finds the crossings' part on both movers, so it is done once if both are wanted. A planar loop's
 * crossings, like all its angles, only push it out of its plane. */
static int compute_crossings(const parts *p, size_t item, lb_report *report) {
    part *own = &p->part[item];
    if (p->planar || item > 0)
        return LB_OK;
    if (!make_room(p->polygon, own, LB_MINUS) || !make_room(p->polygon, own, LB_PLUS))
        return LB_NO_MEMORY(report);

    lb_crossing_tally tally;
    int64_t expected;
    LB_TRY(lb_add_crossing_force(p->polygon, own->on, &tally, report));
    if (!lb_signed_crossings(p->polygon, &expected))
        return LB_NO_MEMORY(report);
    own->marginal = tally.marginal;
    own->miscounted = tally.signed_count != expected;
    own->shared_rounding = tally.rounding;

    if (p->first == 1 || p->count == 1) {
        free(own->on[!p->first]);
        own->on[!p->first] = NULL;
    }
    return LB_OK;
}

/* A wrong branch in the walk of one mover shows in its distance from the other's result, unless the movers
 * mirror each other, as those of a loop at rest do. Their segments then have the same lengths. */
static bool movers_may_mirror(const lb_loop *polygon) {
    static const double ALIKE = 1e-3;
    double squares[2] = {0, 0};
    for (int side = 0; side < 2; side++)
        for (size_t i = 0; i < polygon->mover[side].count; i++)
            squares[side] += lb_square(polygon->mover[side].segment[i].length);
    return fabs(squares[LB_MINUS] - squares[LB_PLUS]) < ALIKE * squares[LB_PLUS];
}

static int compute_part(void *context, size_t item, int thread, lb_report *report) {
    (void)thread;
    const parts *p = context;
    const size_t number = p->first + item;
    if (number < CROSSING_PARTS)
        return compute_crossings(p, item, report);

    const int side = (int)(number % 2);
    const size_t kinks = p->polygon->mover[side].count;
    const size_t place = (number - CROSSING_PARTS) / 2;
    const size_t first = place * kinks / parts_of_vertices(p->polygon);
    const size_t end = (place + 1) * kinks / parts_of_vertices(p->polygon);
    if (first == end)
        return LB_OK;

    part *own = &p->part[item];
    if (!make_room(p->polygon, own, side))
        return LB_NO_MEMORY(report);
    const lb_vertex_task task = {p->polygon, side, first, end - first, p->with_moments, p->simd};
    LB_TRY(lb_add_vertex_force(&task, own->on[side], &own->marginal, report));
    own->marginal = own->marginal && movers_may_mirror(p->polygon);
    return LB_OK;
}

static lb_segment_force force_on_segment(const parts *p, int side, size_t i) {
    lb_segment_generator sum = {{{0}}, {{0}}};
    for (const part *own = p->part; own < p->part + p->count; own++)
        if (own->on[side]) {
            lb_generator_add(&sum.plain, 1, &own->on[side][i].plain);
            lb_generator_add(&sum.moment, 1, &own->on[side][i].moment);
        }

    const lb_spinor spinor = lb_spinor_of(&p->polygon->mover[side].segment[i]);
    return (lb_segment_force){act(&sum.plain, &spinor), act(&sum.moment, &spinor)};
}

int lb_force_of_parts(const lb_loop *polygon, const lb_force_settings *settings, size_t first, size_t count,
                      bool with_moments, lb_force *force, lb_report *report) {
    lb_vec normal;
    const bool planar = lb_polygon_is_planar(polygon, &normal);
    LB_SCOPED(parts_free)
    parts p = {polygon, settings->simd, with_moments, planar, first, count, calloc(count, sizeof(part))};
    if (!p.part)
        return LB_NO_MEMORY(report);
    LB_TRY(lb_parallel_for(count, settings->threads, compute_part, &p, report));

    lb_force_free(force);
    for (size_t n = 0; n < count && !planar; n++) {
        force->marginal = force->marginal || p.part[n].marginal;
        force->miscounted = force->miscounted || p.part[n].miscounted;
        force->shared_rounding += p.part[n].shared_rounding;
    }

    for (int side = 0; side < 2; side++) {
        force->on[side] = calloc(polygon->mover[side].count, sizeof *force->on[side]);
        if (!force->on[side])
            return LB_NO_MEMORY(report);

        for (size_t i = 0; i < polygon->mover[side].count; i++) {
            lb_segment_force *on = &force->on[side][i];
            *on = force_on_segment(&p, side, i);
            if (planar) {
                on->plain.x = lb_step(on->plain.x, -lb_dot(on->plain.x, normal), normal);
                on->moment.x = lb_step(on->moment.x, -lb_dot(on->moment.x, normal), normal);
            }
        }
    }
    return LB_OK;
}
