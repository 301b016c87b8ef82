/* The string crosses itself where a chord of one mover equals a chord of the other, over the same stretch of
 * at most half the period. The chords from one segment to another fill a patch. Each patch of the minus mover
 * is held against a pyramid of boxes round those of the plus mover. The boxes are of a chord over its
 * stretch, which keeps the many short chords apart. */
#include "force/jumps.h"

/* A box is widened by this, which is more than its floats lose. */
static const float BOX_SLACK = 1e-6F;

/* A crossing within this share of a segment from its end is marginal, and so are equations this near to
 * singular. */
static const double MARGIN = 1e-11;

enum { MOST_LEVELS = 24 };

typedef struct {
    float low[4], high[4];
} box;

/* A stretch of a mover, as the four-vector (its length, its chord). */
typedef struct {
    double t;
    lb_vec x;
} stretch;

/* The chords from segment `from` to the one `apart` further on. `between` is the part that all of them hold.
 */
typedef struct {
    size_t from, apart;
    stretch between;
} patch;

typedef struct {
    const lb_loop *loop;
    lb_segment_generator *const *sum;
    bool marginal;

    /* Level n has a box for each square of 2^n by 2^n patches, by (from, apart). Level 0 is not stored. */
    box *level[MOST_LEVELS];
    size_t side[MOST_LEVELS];
    int top;

    patch minus;
    box minus_box;
} search;

static void search_free(search *s) {
    for (int n = 0; n < MOST_LEVELS; n++)
        free(s->level[n]);
}

static const box EMPTY = {{2, 2, 2, 2}, {-2, -2, -2, -2}};

static const lb_segment *segment_at(const lb_mover *mover, size_t place) {
    return &mover->segment[place < mover->count ? place : place - mover->count];
}

static stretch extended(stretch s, double length, const lb_segment *segment) {
    return (stretch){s.t + length, lb_step(s.x, length, segment->tangent)};
}

/* Short stretches are summed, since a difference of positions would lose their digits. */
static patch patch_of(const lb_mover *mover, size_t from, size_t apart) {
    enum { MOST_SUMMED = 8 };
    patch p = {from, apart};
    if (apart > MOST_SUMMED) {
        const lb_segment *first = segment_at(mover, from + 1);
        const lb_segment *last = segment_at(mover, from + apart);
        p.between = (stretch){last->z - first->z + (last < first), lb_sub(last->start, first->start)};
        return p;
    }

    for (size_t i = from + 1; i < from + apart; i++)
        p.between = extended(p.between, segment_at(mover, i)->length, segment_at(mover, i));
    return p;
}

static void widen(box *b, const box *other) {
    for (int i = 0; i < 4; i++) {
        b->low[i] = other->low[i] < b->low[i] ? other->low[i] : b->low[i];
        b->high[i] = other->high[i] > b->high[i] ? other->high[i] : b->high[i];
    }
}

/* Dividing by the stretch keeps straight lines straight, so the corners bound the patch. */
static box box_of(const lb_mover *mover, const patch *p) {
    box b = EMPTY;
    if (p->apart == 0 || p->between.t > 0.5 + MARGIN)
        return b;

    const lb_segment *first = segment_at(mover, p->from);
    const lb_segment *last = segment_at(mover, p->from + p->apart);
    for (int corner = 0; corner < 4; corner++) {
        const stretch s = extended(extended(p->between, (corner & 1) * first->length, first),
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
    b.low[0] = (float)p->between.t - BOX_SLACK; /* also where that corner has no direction */
    return b;
}

static bool overlap(const box *a, const box *b) {
    int apart = 0;
    for (int i = 0; i < 4; i++)
        apart |= (a->low[i] > b->high[i]) | (b->low[i] > a->high[i]);
    return !apart;
}

static bool build_pyramid(search *s) {
    const lb_mover *plus = &s->loop->mover[LB_PLUS];
    s->side[0] = plus->count;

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
                const patch p = n == 1 ? patch_of(plus, from, apart) : (patch){0};
                const box below = n == 1 ? box_of(plus, &p) : s->level[n - 1][from * s->side[n - 1] + apart];
                widen(&s->level[n][from / 2 * s->side[n] + apart / 2], &below);
            }
    }
    return true;
}

/* A point of the worldsheet: its segment of each mover, and how far along that it is. */
typedef struct {
    size_t segment[2];
    double along[2];
} place;

/* The jump lasts from the crossing until the observer comes round to the source's own segment. */
static void add_jump(const search *s, int side, const place *observer, const place *source) {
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
}

/* The chords are equal where p0 t0 + p1 t1 - p2 t2 - p3 t3 makes up the difference of their fixed parts, for
 * the null vectors of the four segments and lengths p within them. The time equation removes p0, and leaves
 * three. */
static bool solve_patches(search *s, const patch *plus, const lb_segment *const segment[4], double p[4]) {
    const lb_vec first = segment[0]->tangent;
    const lb_vec column[3] = {lb_sub(segment[1]->tangent, first), lb_sub(first, segment[2]->tangent),
                              lb_sub(first, segment[3]->tangent)};
    const double time = plus->between.t - s->minus.between.t;
    const lb_vec wanted = lb_step(lb_sub(plus->between.x, s->minus.between.x), -time, first);

    const double determinant = lb_dot(column[0], lb_cross(column[1], column[2]));
    double numerator[3];
    double largest = 0;
    for (int i = 0; i < 3; i++) {
        numerator[i] = lb_dot(wanted, lb_cross(column[(i + 1) % 3], column[(i + 2) % 3]));
        largest = lb_max(largest, fabs(numerator[i]));
    }

    /* The two diamonds may then meet along a line. */
    const double singular = MARGIN * lb_norm(column[0]) * lb_norm(column[1]) * lb_norm(column[2]);
    if (fabs(determinant) <= singular && largest <= singular * (plus->between.t + s->minus.between.t))
        s->marginal = true;
    if (determinant == 0)
        return false;

    for (int i = 0; i < 3; i++)
        p[i + 1] = numerator[i] / determinant;
    p[0] = time - p[1] + p[2] + p[3];
    return true;
}

static void try_patches(search *s, const patch *plus) {
    const lb_mover *mover = s->loop->mover;
    const patch *minus = &s->minus;
    if (minus->apart == 1 && plus->apart == 1) /* these meet only in their common vertex */
        return;

    const lb_segment *const segment[4] = {
        segment_at(&mover[LB_MINUS], minus->from), segment_at(&mover[LB_MINUS], minus->from + minus->apart),
        segment_at(&mover[LB_PLUS], plus->from), segment_at(&mover[LB_PLUS], plus->from + plus->apart)};
    double p[4];
    if (!solve_patches(s, plus, segment, p))
        return;

    /* The least distance inside any edge, as a share of its segment, or inside the half period. */
    double inside = 0.5 - (minus->between.t + p[0] + p[1]);
    for (int i = 0; i < 4; i++)
        inside = lb_min(inside, lb_min(p[i], segment[i]->length - p[i]) / segment[i]->length);
    s->marginal = s->marginal || fabs(inside) < MARGIN;
    if (inside < 0)
        return;

    /* Where the minus mover's chord starts, the plus mover's ends. */
    const place one = {
        {(size_t)(segment[0] - mover[LB_MINUS].segment), (size_t)(segment[3] - mover[LB_PLUS].segment)},
        {segment[0]->length - p[0], p[3]}};
    const place other = {
        {(size_t)(segment[1] - mover[LB_MINUS].segment), (size_t)(segment[2] - mover[LB_PLUS].segment)},
        {p[1], segment[2]->length - p[2]}};
    for (int side = 0; side < 2; side++) {
        add_jump(s, side, &one, &other);
        add_jump(s, side, &other, &one);
    }
}

static void descend(search *s, int n, size_t from, size_t apart) {
    if (from >= s->side[n] || apart >= s->side[n])
        return;

    if (n == 0) {
        const patch plus = patch_of(&s->loop->mover[LB_PLUS], from, apart);
        if (apart > 0 && plus.between.t <= 0.5 + MARGIN)
            try_patches(s, &plus);
    } else if (overlap(&s->minus_box, &s->level[n][from * s->side[n] + apart])) {
        for (size_t quarter = 0; quarter < 4; quarter++)
            descend(s, n - 1, 2 * from + quarter / 2, 2 * apart + quarter % 2);
    }
}

int lb_add_crossing_force(const lb_loop *loop, lb_segment_generator *const sum[2], bool *marginal,
                          lb_report *report) {
    LB_SCOPED(search_free) search s = {loop, sum};
    if (!build_pyramid(&s))
        return LB_NO_MEMORY(report);

    const lb_mover *minus = &loop->mover[LB_MINUS];
    for (size_t from = 0; from < minus->count; from++)
        for (size_t apart = 1; apart < minus->count; apart++) {
            s.minus = patch_of(minus, from, apart);
            s.minus_box = box_of(minus, &s.minus);
            descend(&s, s.top, 0, 0);
        }

    *marginal = *marginal || s.marginal;
    return LB_OK;
}
