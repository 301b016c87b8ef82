#include "grid/fringes.h"

#include "base/random.h"
#include "integral/centers.h"

/* The scan for fringes has rings of this degree over the beam's width, or about one direction to a width. */
static const double SCAN_DEGREE = 6;
/* An aliased fringe still cancels itself for the most part, by about this many e-foldings. */
static const double SELF_CANCELLING = 4;
/* A turned copy of a grid costs this much more than the plain one, whose rings share their sines. */
static const double COST_OF_A_COPY = 1.3;
/* Turned copies are tried about TRIED_AXES random axes, each with TRIED_RATES thresholds, while the best grid
 * so far costs over FEWEST_COPIES times the plain one. */
enum { TRIED_AXES = 48, TRIED_RATES = 6 };
static const double FEWEST_COPIES = 5;

/* Nominal seconds to find one direction's centres, over the square of the harmonics; fitted on smoothed
 * polygons. */
static const double SEARCH_SECONDS = 10e-9;

enum { BRIGHTEST = 4 }; /* centres of each mover that are paired */

/* One term of the power, exp(-depth) in size. Its wave numbers change by `blur` from one sample to the
 * next, and its envelope spreads them by `band`. */
typedef struct {
    double depth, blur, band;
    double wave[2]; /* along theta and phi */
    lb_vec turning; /* turning the sky by a small vector moves the phase by its product with this */
} fringe;

typedef struct {
    double depth;
    lb_vec position;
} source;

typedef struct {
    const lb_reach *reach;
    double step, accuracy, least_depth;
    double area, equal_area; /* the area of the lit sky; and its cost, as an area, if all rings have equal
                                numbers of points */
    lb_centers centers;
    LB_LIST(fringe) fringes;
} scan;

static void scan_free(scan *s) {
    free(s->centers.item);
    free(s->fringes.item);
}

/* The mover's brightest centres, in order, with positions and depths in radians of phase. */
static size_t find_sources(scan *s, int side, source *found) {
    const double rate = LB_TAU * s->reach->mode / s->reach->shape->curve[side].repeat;
    size_t count = 0;
    for (size_t i = 0; i < s->centers.count; i++) {
        const source next = {rate * lb_center_depth(&s->centers.item[i]),
                             lb_scale(rate, s->centers.item[i].jet[0])};
        size_t place = count;
        for (; place && found[place - 1].depth > next.depth; place--)
            found[place] = found[place - 1];
        found[place] = next;
        count += count < BRIGHTEST;
    }

    return count;
}

/* The fringes of two centres of the minus mover with each pair of the plus mover's. */
static bool add_fringes(scan *s, const lb_frame *frame, const source *a, const source *b, const source *plus,
                        size_t count) {
    for (const source *c = plus; c < plus + count; c++)
        for (const source *d = plus; d < plus + count; d++) {
            const lb_vec chord = lb_add(lb_sub(a->position, b->position), lb_sub(c->position, d->position));
            const fringe f = {.depth = a->depth + b->depth + c->depth + d->depth,
                              .blur = lb_norm(chord) * s->step / 2,
                              .wave = {fabs(lb_dot(chord, frame->v)), fabs(lb_dot(chord, frame->u))},
                              .turning = lb_cross(frame->k, chord)};
            s->least_depth = lb_min(s->least_depth, f.depth);

            const bool matters = (a != b || c != d) && f.depth < s->least_depth + s->accuracy;
            if (matters && !LB_PUSH(&s->fringes, f))
                return false;
        }
    return true;
}

static int visit(void *context, const lb_node *node, lb_report *report) {
    scan *s = context;
    const lb_frame frame = lb_frame_at(node->theta, node->phi);
    source found[2][BRIGHTEST + 1];

    size_t count[2];
    s->area += node->weight;
    s->equal_area += node->weight / sin(node->theta);

    /* The simpler mover is searched first, since its depth alone may show that every fringe here is too
     * faint. */
    const lb_curve *curve = s->reach->shape->curve;
    for (int turn = 0, side = curve[1].mover.count < curve[0].mover.count; turn < 2; turn++, side = !side) {
        if (!lb_centers_find(&curve[side].mover, frame.k, &s->centers))
            return LB_NO_MEMORY(report);
        count[side] = find_sources(s, side, found[side]);
        if (count[side] == 0 || 2 * found[side][0].depth > s->least_depth + s->accuracy)
            return LB_OK;
    }

    for (const source *a = found[0]; a < found[0] + count[0]; a++)
        for (const source *b = a; b < found[0] + count[0]; b++)
            if (!add_fringes(s, &frame, a, b, found[1], count[1]))
                return LB_NO_MEMORY(report);
    return LB_OK;
}

/* Drops the fringes that are too faint, and gives the others their envelopes' width. */
static void weigh_fringes(scan *s, double beam) {
    size_t kept = 0;
    for (size_t i = 0; i < s->fringes.count; i++) {
        fringe f = s->fringes.item[i];
        const double share = 1 - (f.depth - s->least_depth) / s->accuracy;
        f.band = beam * cbrt(share * share);
        if (share > 0)
            s->fringes.item[kept++] = f;
    }

    s->fringes.count = kept;
}

static double cost_of(const scan *s, const lb_rings *grid) {
    double cost = grid->degree[0] * grid->degree[1];
    if (grid->equal)
        cost *= s->equal_area / s->area;
    if (grid->copies)
        cost *= COST_OF_A_COPY * grid->copies;
    return cost;
}

static lb_rings resolve_along(const scan *s, lb_rings grid, int fine) {
    grid.equal = fine == 0;
    for (const fringe *f = s->fringes.item; f < s->fringes.item + s->fringes.count; f++) {
        grid.degree[fine] = lb_max(grid.degree[fine], f->wave[fine] + f->band);
        if (f->wave[fine] <
            f->band +
                f->blur) /* this fringe runs along the axis of the turned copies, so they cannot cancel it */
            grid.degree[!fine] = lb_max(grid.degree[!fine], f->wave[!fine] + f->band);
    }

    return grid;
}

/* Fringes that turn more slowly than `slowest` about the axis are resolved, and turned copies cancel the
 * rest. */
static lb_rings copies_about(const scan *s, lb_rings grid, lb_vec axis, double slowest) {
    double low = INFINITY;
    double high = 0;
    double depth = INFINITY;

    for (const fringe *f = s->fringes.item; f < s->fringes.item + s->fringes.count; f++) {
        const double rate = fabs(lb_dot(axis, f->turning));
        const double spread = f->band + f->blur;
        if (rate - spread < slowest) {
            grid.degree[0] = lb_max(grid.degree[0], hypot(f->wave[0], f->wave[1]) + f->band);
            grid.degree[1] = grid.degree[0];
        } else {
            low = lb_min(low, rate - spread);
            high = lb_max(high, rate + spread);
            depth = lb_min(depth, f->depth - s->least_depth);
        }
    }

    if (high == 0)
        return grid;

    grid.axis = axis;
    grid.step = LB_TAU / (low + high);
    grid.gap = low * grid.step;

    const double copies = lb_turned_copies(grid.gap, s->accuracy + 1 - depth);
    grid.copies = (int)lb_min(copies, LB_MOST_COPIES);
    if (copies > LB_MOST_COPIES)
        grid.degree[0] = INFINITY;
    return grid;
}

double lb_fringes_seconds(const lb_reach *reach, double lit_nodes) {
    const lb_curve *curve = reach->shape->curve;
    const double harmonics = (double)(curve[LB_MINUS].mover.count + curve[LB_PLUS].mover.count);
    return lit_nodes * lb_square(SCAN_DEGREE / reach->width) * SEARCH_SECONDS * lb_square(harmonics);
}

int lb_fringes_widen(const lb_reach *reach, lb_rings *grid, lb_report *report) {
    const lb_rings plain = *grid;
    const lb_rings coarse = {.degree = {SCAN_DEGREE / reach->width, SCAN_DEGREE / reach->width},
                             .accuracy = 1};

    LB_SCOPED(scan_free)
    scan s = {.reach = reach,
              .step = LB_TAU / coarse.degree[0],
              .accuracy = lb_max(grid->accuracy - SELF_CANCELLING, 1),
              .least_depth = INFINITY};
    LB_TRY(lb_rings_visit(reach, &coarse, &(lb_node_receiver){visit, &s, report}));
    weigh_fringes(&s, plain.degree[0]);
    if (s.fringes.count == 0)
        return LB_OK;

    const lb_rings along[2] = {resolve_along(&s, plain, 0), resolve_along(&s, plain, 1)};
    *grid = along[cost_of(&s, &along[1]) <= cost_of(&s, &along[0])];

    uint64_t state = 1;
    for (int trial = 0;
         trial < TRIED_AXES * TRIED_RATES && cost_of(&s, grid) > FEWEST_COPIES * cost_of(&s, &plain);
         trial++) {
        const lb_rings turned = copies_about(&s, plain, lb_random_direction(&state),
                                             ldexp(plain.degree[0], 1 + trial % TRIED_RATES));
        if (cost_of(&s, &turned) < cost_of(&s, grid))
            *grid = turned;
    }

    return LB_OK;
}
