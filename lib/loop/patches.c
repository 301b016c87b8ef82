/* Each patch of the minus mover is held against a pyramid of boxes round those of the plus mover. The boxes
 * are of a chord over its stretch, which keeps the many short chords apart.
 *
 * A crossing can be reached either way round the loop. The way is chosen for a whole patch, and not by
 * whether the crossing's own stretch is below a half: a loop that is nearly at rest has all its crossings at
 * a half, to rounding. */
#include "loop/patches.h"

/* A box is widened by this, which is more than its floats lose. */
static const float BOX_SLACK = 1e-6F;

enum { MOST_LEVELS = 24 };

typedef struct {
    float low[4], high[4];
} box;

static const box EMPTY = {{2, 2, 2, 2}, {-2, -2, -2, -2}};

/* A stretch of a mover, as the four-vector (its length, its chord). */
typedef struct {
    double t;
    lb_vec x;
} stretch;

typedef struct {
    const lb_loop *polygon, *later;
    lb_patch_visitor visit;
    void *context;
    double longest_stretch; /* of any patch of the minus mover that is searched */

    /* Level n has a box for each square of 2^n by 2^n patches, by (from, apart). Level 0 is not stored. */
    box *level[MOST_LEVELS];
    size_t side[MOST_LEVELS];
    int top;

    lb_patch_pair pair;
    box minus_box;
} search;

static void search_free(search *s) {
    for (int n = 0; n < MOST_LEVELS; n++)
        free(s->level[n]);
}

static const lb_segment *segment_at(const lb_mover *mover, size_t place) {
    return &mover->segment[place < mover->count ? place : place - mover->count];
}

static stretch extended(stretch s, double length, const lb_segment *segment) {
    return (stretch){s.t + length, lb_step(s.x, length, segment->tangent)};
}

/* The part that all the chords of a patch hold. Short ones are summed, since a difference of positions would
 * lose their digits. */
static stretch stretch_between(const lb_mover *mover, size_t from, size_t apart) {
    enum { MOST_SUMMED = 8 };
    if (apart > MOST_SUMMED) {
        const lb_segment *first = segment_at(mover, from + 1);
        const lb_segment *last = segment_at(mover, from + apart);
        return (stretch){last->z - first->z + (last < first), lb_sub(last->start, first->start)};
    }

    stretch between = {0};
    for (size_t i = from + 1; i < from + apart; i++)
        between = extended(between, segment_at(mover, i)->length, segment_at(mover, i));
    return between;
}

static void widen(box *b, const box *other) {
    for (int i = 0; i < 4; i++) {
        b->low[i] = other->low[i] < b->low[i] ? other->low[i] : b->low[i];
        b->high[i] = other->high[i] > b->high[i] ? other->high[i] : b->high[i];
    }
}

/* Dividing by the stretch keeps straight lines straight, so the corners bound the patch. */
static box box_in_mover(const lb_mover *mover, size_t from, size_t apart, double longest_stretch) {
    box b = EMPTY;
    const stretch between = stretch_between(mover, from, apart);
    if (apart == 0 || between.t > longest_stretch)
        return b;

    const lb_segment *first = segment_at(mover, from);
    const lb_segment *last = segment_at(mover, from + apart);
    for (int corner = 0; corner < 4; corner++) {
        const stretch s = extended(extended(between, (corner & 1) * first->length, first),
                                   (corner >> 1) * last->length, last);
        if (s.t == 0)
            continue;

        const lb_vec mean = lb_scale(1 / s.t, s.x);
        const float at[4] = {(float)s.t, (float)mean.x, (float)mean.y, (float)mean.z};
        box point;
        for (int i = 0; i < 4; i++) {
            point.low[i] = at[i] - BOX_SLACK;
            point.high[i] = at[i] + BOX_SLACK;
        }
        widen(&b, &point);
    }
    b.low[0] = (float)between.t - BOX_SLACK; /* also where that corner has no direction */
    return b;
}

static box box_of(const search *s, int side, size_t from, size_t apart) {
    box b = box_in_mover(&s->polygon->mover[side], from, apart, s->longest_stretch);
    if (s->later != s->polygon) {
        const box later = box_in_mover(&s->later->mover[side], from, apart, s->longest_stretch);
        widen(&b, &later);
    }
    return b;
}

static bool overlap(const box *a, const box *b) {
    int apart = 0;
    for (int i = 0; i < 4; i++)
        apart |= (a->low[i] > b->high[i]) | (b->low[i] > a->high[i]);
    return !apart;
}

static bool build_pyramid(search *s) {
    s->side[0] = s->polygon->mover[LB_PLUS].count;

    for (s->top = 0; s->side[s->top] > 1;) {
        const int n = ++s->top;
        s->side[n] = (s->side[n - 1] + 1) / 2;
        s->level[n] = malloc(s->side[n] * s->side[n] * sizeof(box));
        if (!s->level[n])
            return false;
        for (size_t i = 0; i < s->side[n] * s->side[n]; i++)
            s->level[n][i] = EMPTY;

        for (size_t from = 0; from < s->side[n - 1]; from++)
            for (size_t apart = 0; apart < s->side[n - 1]; apart++) {
                const box below =
                    n == 1 ? box_of(s, LB_PLUS, from, apart) : s->level[n - 1][from * s->side[n - 1] + apart];
                widen(&s->level[n][from / 2 * s->side[n] + apart / 2], &below);
            }
    }
    return true;
}

/* Neighbouring segments of both movers meet in their common vertex, which is no crossing. */
static bool share_a_vertex(const search *s) {
    const size_t *apart = s->pair.apart;
    const lb_mover *mover = s->polygon->mover;
    if (apart[LB_MINUS] == 1 && apart[LB_PLUS] == 1)
        return true;
    return apart[LB_MINUS] == mover[LB_MINUS].count - 1 && apart[LB_PLUS] == mover[LB_PLUS].count - 1;
}

static void descend(search *s, int n, size_t from, size_t apart) {
    if (from >= s->side[n] || apart >= s->side[n])
        return;

    if (n == 0) {
        s->pair.from[LB_PLUS] = from;
        s->pair.apart[LB_PLUS] = apart;
        if (apart > 0 && !share_a_vertex(s))
            s->visit(s->context, &s->pair);
    } else if (overlap(&s->minus_box, &s->level[n][from * s->side[n] + apart])) {
        for (size_t quarter = 0; quarter < 4; quarter++)
            descend(s, n - 1, 2 * from + quarter / 2, 2 * apart + quarter % 2);
    }
}

/* Of the two ways from one segment to another, the one is searched in which their middles are closer. Both
 * ways are judged by the same sum, so that just one of them is taken. */
static bool is_shorter_way(const lb_mover *mover, size_t from, size_t apart) {
    const lb_segment *first = segment_at(mover, from);
    const lb_segment *last = segment_at(mover, from + apart);
    const double distance = fabs((last->z + last->length / 2) - (first->z + first->length / 2));
    return (distance <= 0.5) == (first < last);
}

bool lb_patch_pairs(const lb_loop *polygon, const lb_loop *later, lb_patch_visitor visit, void *context) {
    const lb_mover *minus = &polygon->mover[LB_MINUS];
    double longest_segment = 0;
    for (size_t i = 0; i < minus->count; i++)
        longest_segment = lb_max(longest_segment, minus->segment[i].length);

    LB_SCOPED(search_free) search s = {polygon, later, visit, context, 0.5 + longest_segment + BOX_SLACK};
    if (!build_pyramid(&s))
        return false;

    for (size_t from = 0; from < minus->count; from++)
        for (size_t apart = 1; apart < minus->count; apart++) {
            if (!is_shorter_way(minus, from, apart))
                continue;

            s.pair.from[LB_MINUS] = from;
            s.pair.apart[LB_MINUS] = apart;
            s.minus_box = box_of(&s, LB_MINUS, from, apart);
            descend(&s, s.top, 0, 0);
        }
    return true;
}

/* The chords are equal where p0 t0 + p1 t1 - p2 t2 - p3 t3 makes up the difference of their fixed parts, for
 * the null vectors t of the four segments and lengths p within them. The time equation removes p0, and
 * Cramer's rule solves the other three. */
lb_patch_meeting lb_patches_meet(const lb_loop *polygon, const lb_patch_pair *pair) {
    lb_patch_meeting m;
    stretch between[2];
    for (size_t side = 0; side < 2; side++) {
        const lb_mover *mover = &polygon->mover[side];
        m.segment[2 * side] = segment_at(mover, pair->from[side]);
        m.segment[2 * side + 1] = segment_at(mover, pair->from[side] + pair->apart[side]);
        between[side] = stretch_between(mover, pair->from[side], pair->apart[side]);
        m.between[side] = between[side].t;
    }

    const lb_vec first = m.segment[0]->tangent;
    const lb_vec column[3] = {lb_sub(m.segment[1]->tangent, first), lb_sub(first, m.segment[2]->tangent),
                              lb_sub(first, m.segment[3]->tangent)};
    const double time = between[LB_PLUS].t - between[LB_MINUS].t;
    const lb_vec wanted = lb_step(lb_sub(between[LB_PLUS].x, between[LB_MINUS].x), -time, first);

    double largest_minor2 = 0;
    for (int i = 0; i < 3; i++) {
        const lb_vec minor = lb_cross(column[(i + 1) % 3], column[(i + 2) % 3]);
        m.numerator[i + 1] = lb_dot(wanted, minor);
        largest_minor2 = lb_max(largest_minor2, lb_dot(minor, minor));
    }
    m.largest_minor = sqrt(largest_minor2);
    m.determinant = lb_dot(column[0], lb_cross(column[1], column[2]));
    m.numerator[0] = time * m.determinant - m.numerator[1] + m.numerator[2] + m.numerator[3];
    return m;
}
