#include "loop/crossings.h"

#include "loop/spans.h"

/* The four values of z: u and v at the one point, and u - d and v + d at the other. */
enum { U, V, OTHER_U, OTHER_V, PLACES };

/* The rounding of a position, and by how much z may then overstep a span. */
static const double ROUNDING = 2e-15;
static const double OVERSTEP = 1e-12;
/* A crossing on the edge of two cells is found in both, this close or closer. */
static const double SAME_CROSSING = 2e-10;
/* Equations count as singular below these: a determinant of unit vectors, and the uncertainty of z. */
static const double LEAST_DETERMINANT = 1e-13;
static const double GREATEST_UNCERTAINTY = 1e-5;
/* A cell this small that can be neither solved nor ruled out is a contact of no definite place. Cuts shorter
 * than the second number are ignored in such cells: a flat loop has one at every meeting of two kinks. */
static const double SMALLEST_CELL = 1e-10;
static const double SHORTEST_CONTACT = 1e-6;
/* Two smooth movers whose tangents both turn by less than this, in radians, between the two points are at a
 * cusp. The gap there goes as the cube of that angle or a higher power, and is lost in rounding soon below
 * it. */
static const double CUSP_TURNING = 0.01;
/* The search gives up after this many cells within single pieces, which takes some seconds. */
static const double MOST_SMALL_CELLS = 3e7;

typedef struct {
    lb_spans spans[2];
    double least_fraction;
    double earliest, latest; /* the window of time */
    bool first_only;
    double small_cells;
    lb_crossings *found;
    lb_report *report;
} search;

/* A span for each of the four. */
typedef struct {
    const lb_span *span[PLACES];
} cell;

static void search_free(search *s) {
    lb_spans_free(&s->spans[LB_MINUS]);
    lb_spans_free(&s->spans[LB_PLUS]);
}

static const lb_spans *spans_at(const search *s, int place) {
    return &s->spans[place % 2];
}

static double longest_cut(const cell *c) {
    return lb_min(c->span[U]->high - c->span[OTHER_U]->low, c->span[OTHER_V]->high - c->span[V]->low);
}

static bool has_possible_length(const search *s, const cell *c) {
    /* In a moving loop, a cut's share in the rest frame is at most d / (1 - speed). */
    const double least = s->least_fraction * (1 - lb_norm(s->spans[LB_PLUS].drift));
    const double shortest =
        lb_max(c->span[U]->low - c->span[OTHER_U]->high, c->span[OTHER_V]->low - c->span[V]->high);
    const double longest = longest_cut(c);
    return longest > least && shortest <= lb_min(longest, 0.5) + OVERSTEP;
}

static bool has_possible_time(const search *s, const cell *c) {
    const double from =
        lb_max(c->span[U]->low + c->span[V]->low, c->span[OTHER_U]->low + c->span[OTHER_V]->low) / 2;
    const double to =
        lb_min(c->span[U]->high + c->span[V]->high, c->span[OTHER_U]->high + c->span[OTHER_V]->high) / 2;

    const double periods = ceil(2 * (from - s->latest - SAME_CROSSING));
    return s->earliest + periods / 2 <= to + SAME_CROSSING;
}

static bool boxes_meet(const cell *c) {
    const lb_vec gap = lb_sub(lb_add(c->span[U]->centre, c->span[V]->centre),
                              lb_add(c->span[OTHER_U]->centre, c->span[OTHER_V]->centre));
    const lb_vec reach = lb_add(lb_add(c->span[U]->half_width, c->span[V]->half_width),
                                lb_add(c->span[OTHER_U]->half_width, c->span[OTHER_V]->half_width));
    return fabs(gap.x) <= reach.x + OVERSTEP && fabs(gap.y) <= reach.y + OVERSTEP &&
           fabs(gap.z) <= reach.z + OVERSTEP;
}

/* The distance between the capsules' lines. Each nearest point is found in turn for the other, which is exact
 * after the start from the unbounded lines' nearest points (Lumelsky 1985). */
static double distance_of_axes(const lb_capsule *a, const lb_capsule *b) {
    const lb_vec along_a = lb_sub(a->to, a->from);
    const lb_vec along_b = lb_sub(b->to, b->from);
    const lb_vec offset = lb_sub(b->from, a->from);
    const lb_vec normal = lb_cross(along_a, along_b);

    double on_a =
        lb_clamp(lb_dot(lb_cross(offset, along_b), normal) / (lb_dot(normal, normal) + DBL_MIN), 0, 1);
    const lb_vec from_b = lb_step(lb_scale(-1, offset), on_a, along_a);
    const double on_b = lb_clamp(lb_dot(from_b, along_b) / (lb_dot(along_b, along_b) + DBL_MIN), 0, 1);
    const lb_vec point_b = lb_step(offset, on_b, along_b);
    on_a = lb_clamp(lb_dot(point_b, along_a) / (lb_dot(along_a, along_a) + DBL_MIN), 0, 1);
    return lb_distance(lb_scale(on_a, along_a), point_b);
}

/* Divided by d, the equation says that the movers' mean tangents are equal. That rules out short cuts, where
 * the boxes always meet. A straight stretch has a mean of length 1, which a stretch that bends cannot have.
 */
static bool tangents_meet(const search *s, const cell *c) {
    const lb_capsule minus = lb_spans_mean_tangent(&s->spans[LB_MINUS], c->span[OTHER_U], c->span[U]);
    const lb_capsule plus = lb_spans_mean_tangent(&s->spans[LB_PLUS], c->span[V], c->span[OTHER_V]);
    if (minus.straight || plus.straight)
        return false;
    if (minus.radius + plus.radius > 2)
        return true;

    const bool smooth =
        lb_mover_is_smooth(s->spans[LB_MINUS].mover) && lb_mover_is_smooth(s->spans[LB_PLUS].mover);
    if (smooth && 2 * lb_max(minus.radius, plus.radius) < CUSP_TURNING)
        return false;
    return distance_of_axes(&minus, &plus) <= minus.radius + plus.radius + ROUNDING;
}

/* The gap between the two points, to first order in steps of U, V and OTHER_U; OTHER_V follows from the time.
 * For each place, normal . gap + determinant step = 0 gives its step to the root. */
typedef struct {
    double z[PLACES];
    lb_vec point, gap;
    lb_vec column[OTHER_V];
    lb_vec normal[PLACES];
    double determinant;
} linear_model;

static void linearise(const search *s, const cell *c, linear_model *m) {
    m->z[OTHER_V] = m->z[U] + m->z[V] - m->z[OTHER_U];
    lb_vec position[PLACES];
    lb_vec tangent[PLACES];
    for (int place = 0; place < PLACES; place++)
        lb_span_at(spans_at(s, place), c->span[place], m->z[place], &position[place], &tangent[place]);

    m->point = lb_scale(0.5, lb_add(position[U], position[V]));
    m->gap = lb_add(lb_sub(position[U], position[OTHER_U]), lb_sub(position[V], position[OTHER_V]));
    m->column[U] = lb_sub(tangent[U], tangent[OTHER_V]);
    m->column[V] = lb_sub(tangent[V], tangent[OTHER_V]);
    m->column[OTHER_U] = lb_sub(tangent[OTHER_V], tangent[OTHER_U]);

    for (int place = 0; place < OTHER_V; place++)
        m->normal[place] = lb_cross(m->column[(place + 1) % 3], m->column[(place + 2) % 3]);
    m->normal[OTHER_V] = lb_sub(lb_add(m->normal[U], m->normal[V]), m->normal[OTHER_U]);
    m->determinant = lb_dot(m->column[U], m->normal[U]);
}

/* How far the place can be from where the model was made. */
static double reach_of(const cell *c, const linear_model *m, int place) {
    return lb_max(c->span[place]->high - m->z[place], m->z[place] - c->span[place]->low);
}

/* True if the gap, along one of several axes, is more than steps within the cell can close. */
static bool is_ruled_out(const cell *c, const linear_model *m, double remainder) {
    for (int place = 0; place < PLACES; place++) {
        const lb_span *span = c->span[place];
        const double to_middle = (span->low + span->high) / 2 - m->z[place];
        const double half = (span->high - span->low) / 2 + OVERSTEP;
        const double miss = lb_dot(m->normal[place], m->gap) + m->determinant * to_middle;
        if (fabs(miss) > fabs(m->determinant) * half + lb_norm(m->normal[place]) * remainder +
                             lb_square(ROUNDING) + ROUNDING * lb_norm(m->gap))
            return true;
    }

    double closable = lb_norm(m->gap) * remainder;
    for (int place = 0; place < OTHER_V; place++)
        closable += fabs(lb_dot(m->gap, m->column[place])) * reach_of(c, m, place);
    return lb_dot(m->gap, m->gap) > closable;
}

/* The invariant share of the smaller daughter, from the cut's energy d and its momentum. */
static double share_at_rest(const search *s, const cell *c, const linear_model *m) {
    lb_vec ends[2];
    lb_vec tangent;
    lb_span_at(&s->spans[LB_PLUS], c->span[V], m->z[V], &ends[0], &tangent);
    lb_span_at(&s->spans[LB_PLUS], c->span[OTHER_V], m->z[OTHER_V], &ends[1], &tangent);

    const lb_vec velocity = s->spans[LB_PLUS].drift;
    const double share = (m->z[U] - m->z[OTHER_U] - lb_dot(velocity, lb_sub(ends[1], ends[0]))) /
                         (1 - lb_dot(velocity, velocity));
    return lb_min(share, 1 - share);
}

static int record(search *s, const cell *c, const linear_model *m) {
    const double cut = m->z[U] - m->z[OTHER_U];
    if (cut <= OVERSTEP || cut > 0.5 + OVERSTEP || share_at_rest(s, c, m) < s->least_fraction)
        return LB_OK;

    /* One that is simultaneous with time 0 belongs to the start of the period, and not to its end. */
    const double periods = floor(m->z[U] + m->z[V] + SAME_CROSSING);
    const double time = lb_max((m->z[U] + m->z[V] - periods) / 2, 0);
    const lb_vec position = lb_step(m->point, -periods / 2, s->spans[LB_PLUS].drift);
    if (s->first_only && time > s->latest)
        return LB_OK;

    if (s->first_only) {
        s->found->count = 0;
        s->latest = time;
    }
    const lb_crossing crossing = {time, lb_min(cut, 0.5), {m->z[U], m->z[V]}, position};
    return LB_PUSH(s->found, crossing) ? LB_OK : LB_NO_MEMORY(s->report);
}

/* Newton's method, where the cell can hold only one root. For a polygon the first step is exact. */
static int solve(search *s, const cell *c, linear_model *m, double uncertainty) {
    enum { MOST_STEPS = 12 };
    for (int step = 0; step < MOST_STEPS && m->determinant != 0; step++) {
        for (int place = 0; place < OTHER_V; place++)
            m->z[place] -= lb_dot(m->normal[place], m->gap) / m->determinant;
        linearise(s, c, m);
        if (lb_norm(m->gap) <= ROUNDING / 4)
            break;
    }

    const double slack = OVERSTEP + uncertainty;
    for (int place = 0; place < PLACES; place++)
        if (!(m->z[place] >= c->span[place]->low - slack && m->z[place] <= c->span[place]->high + slack))
            return LB_OK;
    return lb_norm(m->gap) <= 4 * ROUNDING ? record(s, c, m) : LB_OK;
}

static int refuse_contact(const search *s, const linear_model *m) {
    return LB_FAIL(
        s->report,
        "the loop is degenerate: near t = %.6f it touches itself along a line, or all at once, as flat and "
        "very symmetric loops do, and not at single points; perturb it",
        fabs(fmod(m->z[U] + m->z[V] + 2, 1)) / 2);
}

/* For a cell whose spans each lie in one piece. *settled says that it need not be split. */
static int examine(search *s, const cell *c, bool *settled) {
    /* Newton's method is sure to converge while the tangents' change moves the inverse by less than this. */
    static const double CONTRACTION = 0.2;
    linear_model m;
    for (int place = 0; place < OTHER_V; place++)
        m.z[place] = (c->span[place]->low + c->span[place]->high) / 2;
    linearise(s, c, &m);

    double remainder = ROUNDING;
    double turning = 0;
    double widest = 0;
    double inverse = 0;
    for (int place = 0; place < PLACES; place++) {
        const double reach = reach_of(c, &m, place);
        const double curvature = lb_spans_curvature(spans_at(s, place), c->span[place], reach);
        remainder += curvature * reach * reach / 2;
        turning += curvature * reach;
        widest = lb_max(widest, c->span[place]->high - c->span[place]->low);
        inverse = lb_max(inverse, lb_norm(m.normal[place]) / (fabs(m.determinant) + DBL_MIN));
    }

    *settled = true;
    if (is_ruled_out(c, &m, remainder))
        return LB_OK;

    const bool singular =
        fabs(m.determinant) < LEAST_DETERMINANT || inverse * ROUNDING > GREATEST_UNCERTAINTY;
    if (!singular && inverse * turning < CONTRACTION)
        return solve(s, c, &m, inverse * ROUNDING);
    if (longest_cut(c) < SHORTEST_CONTACT)
        return LB_OK;

    *settled = false;
    return widest < SMALLEST_CELL || ++s->small_cells > MOST_SMALL_CELLS ? refuse_contact(s, &m) : LB_OK;
}

static int visit(search *s, cell c) {
    if (!boxes_meet(&c) || !has_possible_length(s, &c) || !has_possible_time(s, &c) || !tangents_meet(s, &c))
        return LB_OK;

    /* Spans of several pieces are split first, the widest of them before the others. */
    int widest = 0;
    double rank = -1;
    for (int place = 0; place < PLACES; place++) {
        const lb_span *span = c.span[place];
        const double own = span->high - span->low + (span->first < span->last);
        if (own > rank) {
            rank = own;
            widest = place;
        }
    }

    bool settled = false;
    if (c.span[widest]->first == c.span[widest]->last)
        LB_TRY(examine(s, &c, &settled));
    if (settled)
        return LB_OK;

    lb_span halves[2];
    lb_span_split(spans_at(s, widest), c.span[widest], halves);
    for (int half = 0; half < 2; half++) {
        c.span[widest] = &halves[half];
        LB_TRY(visit(s, c));
    }
    return LB_OK;
}

/* u and v lie in the first period. u - d may lie in the one before, and v + d in the one after. */
static int search_window(search *s, double earliest, double latest) {
    s->earliest = earliest;
    s->latest = latest;
    const lb_span minus[2] = {lb_spans_root(&s->spans[LB_MINUS], 0), lb_spans_root(&s->spans[LB_MINUS], -1)};
    const lb_span plus[2] = {lb_spans_root(&s->spans[LB_PLUS], 0), lb_spans_root(&s->spans[LB_PLUS], 1)};

    for (int before = 0; before < 2; before++)
        for (int after = 0; after < 2; after++)
            LB_TRY(visit(s, (cell){{minus, plus, &minus[before], &plus[after]}}));
    return LB_OK;
}

static int search_init(search *s, const lb_loop *loop) {
    s->found->count = 0;
    for (int side = 0; side < 2; side++)
        if (!lb_spans_init(&s->spans[side], &loop->mover[side]))
            return LB_NO_MEMORY(s->report);
    return LB_OK;
}

/* The same two points may also be named the other way round, if they cut the loop in half. */
static bool are_same(const lb_crossing *a, const lb_crossing *b) {
    const double apart = fabs(remainder(a->z[LB_PLUS] - a->time - b->z[LB_PLUS] + b->time, 0.5));
    const double same_u = fabs(remainder(a->z[LB_MINUS] - b->z[LB_MINUS], 1));
    const bool halves = a->length_fraction > 0.5 - SAME_CROSSING;
    return fabs(a->length_fraction - b->length_fraction) < SAME_CROSSING && apart < SAME_CROSSING &&
           (halves || same_u < SAME_CROSSING);
}

static void sort_and_drop_repeats(lb_crossings *list) {
    if (list->count == 0)
        return;
    qsort(list->item, list->count, sizeof *list->item, lb_ascending);

    size_t kept = 0;
    for (size_t i = 0; i < list->count; i++) {
        const lb_crossing *own = &list->item[i];
        bool repeated = false;
        for (size_t j = kept; j-- > 0 && own->time - list->item[j].time < SAME_CROSSING;)
            repeated = repeated || are_same(own, &list->item[j]);
        if (!repeated)
            list->item[kept++] = *own;
    }
    list->count = kept;
}

int lb_crossings_find(const lb_loop *loop, double least_fraction, lb_crossings *crossings,
                      lb_report *report) {
    LB_SCOPED(search_free)
    search s = {.least_fraction = least_fraction, .found = crossings, .report = report};
    LB_TRY(search_init(&s, loop));
    LB_TRY(search_window(&s, 0, 0.5));
    sort_and_drop_repeats(crossings);
    return LB_OK;
}

/* The work goes as the window's width, down to that of a few segments. So the window starts there and grows.
 */
int lb_crossings_find_first(const lb_loop *loop, double least_fraction, lb_crossings *crossings,
                            lb_report *report) {
    static const double FIRST_WINDOW_IN_SEGMENTS = 2;
    static const double GROWTH = 3;
    LB_SCOPED(search_free)
    search s = {.least_fraction = least_fraction, .first_only = true, .found = crossings, .report = report};
    LB_TRY(search_init(&s, loop));

    double earliest = 0;
    double latest = FIRST_WINDOW_IN_SEGMENTS / (double)(s.spans[LB_MINUS].count + s.spans[LB_PLUS].count);
    while (crossings->count == 0 && earliest < 0.5) {
        LB_TRY(search_window(&s, earliest, lb_min(latest, 0.5)));
        earliest = latest;
        latest *= GROWTH;
    }
    return LB_OK;
}
