/* For each point of the minus curve, the nearest point of one branch of the plus curve is found, which
 * leaves a minimisation in one variable. That stays well conditioned as the crossing angle goes to 0. */
#include "loop/cusps.h"

#include "base/fft.h"
#include "base/solve.h"
#include "loop/fourier.h"

/* 128 pi^(5/3) (integral of Ai'(s^2)^2 + s^2 Ai(s^2)^2 over s)^2; tests/unit/geometry.c recomputes it. */
static const double CUSP_CONSTANT = 22.930494905;
/* Curves closer than this meet. */
static const double CONTACT = 1e-10;
/* Where |a''| is below this, the tangent is at rest. */
static const double RESTING = 1e-4;
/* Curves that meet at a smaller angle than this touch: it is the root of the rounding of their separation. */
static const double TOUCHING_ANGLE = 1e-7;
/* A cusp at a smaller angle than this may have a twin that the grid does not separate from it. The twin is
 * sought on both sides, at TWIN_HALVINGS distances. */
static const double TWIN_ANGLE = 0.3;
enum { TWIN_HALVINGS = 20 };
/* At a minimum the gap is across both curves, to this much. */
static const double STATIONARY = 1e-7;
/* Tangents this close are one point of a straight stretch, where |a''| is below STRAIGHT. */
static const double SAME_TANGENT = 1e-6;
static const double STRAIGHT = 1e-8;
/* The rounding of z, and a step of Newton's after which the next would be below it. */
static const double Z_ROUNDING = 3e-16;
static const double LAST_STEP = 1e-14;
/* The list of this many cusps takes 170 MB. */
static const double MOST_CUSPS = 1e6;
/* A search that converges takes a tenth of these. */
enum { MOST_SLIDES = 100, MOST_STRIDES = 60 };

typedef struct {
    lb_mover mover[2]; /* each reduced to one pass */
    double step[2];    /* of the grid of seeds */
    lb_cusps found;
} finder;

static void finder_free(finder *f) {
    lb_mover_free(&f->mover[0]);
    lb_mover_free(&f->mover[1]);
    free(f->found.item);
}

/* Sets z-, slides z+ to the nearest point, and returns the derivative of separation^2 / 2 in z-. */
static double settle(const finder *f, lb_cusp *c, double z) {
    lb_vec minus[3];
    lb_vec plus[4];
    c->z[LB_MINUS] = z;
    lb_fourier_jet(&f->mover[LB_MINUS], z, 2, minus);

    for (int pass = 0; pass < MOST_SLIDES; pass++) {
        lb_fourier_jet(&f->mover[LB_PLUS], c->z[LB_PLUS], 3, plus);
        const lb_vec gap = lb_sub(plus[1], minus[1]);
        const double step =
            lb_dot(gap, plus[2]) / (fabs(lb_dot(plus[2], plus[2]) + lb_dot(gap, plus[3])) + 1e-30);
        if (fabs(step) < Z_ROUNDING ||
            lb_norm(plus[2]) < STRAIGHT) /* on a straight stretch the step is noise */
            break;

        c->z[LB_PLUS] -= copysign(lb_min(fabs(step), f->step[LB_PLUS]), step);
        if (pass > 3 && fabs(step) < LAST_STEP)
            break;
    }

    c->tangent[0] = minus[1];
    c->tangent[1] = plus[1];
    c->bend[0] = minus[2];
    c->bend[1] = plus[2];
    c->separation = lb_distance(minus[1], plus[1]);

    const lb_vec across =
        lb_step(minus[2], -lb_dot(minus[2], plus[2]) / (lb_dot(plus[2], plus[2]) + 1e-9), plus[2]);
    return lb_dot(lb_sub(minus[1], plus[1]), across);
}

typedef struct {
    const finder *finder;
    lb_cusp *cusp;
    double way; /* downhill in z-, 1 or -1 */
} descent;

static bool has_turned(void *context, double z) {
    const descent *d = context;
    return !(d->way * settle(d->finder, d->cusp, z) < 0);
}

/* Walks downhill until the slope turns, then bisects. False if it does not turn nearby. */
static bool minimise(const finder *f, lb_cusp *c, double stride) {
    double near = c->z[LB_MINUS];
    double far = near;
    const double way = settle(f, c, near) > 0 ? -1 : 1;

    for (int pass = 0; pass == 0 || way * settle(f, c, far) < 0; pass++) {
        if (pass == MOST_STRIDES)
            return false;
        near = far;
        far += way * stride;
        stride = lb_min(1.5 * stride, f->step[LB_MINUS]);
    }

    descent d = {f, c, way};
    settle(f, c, lb_bisect(has_turned, &d, near, far, Z_ROUNDING));

    /* A jump from one branch to another also turns the slope, but is no minimum. */
    const lb_vec gap = lb_sub(c->tangent[0], c->tangent[1]);
    return fabs(lb_dot(gap, c->bend[0])) + fabs(lb_dot(gap, c->bend[1])) < STATIONARY;
}

static void classify(lb_cusp *c) {
    const double bends[2] = {lb_norm(c->bend[0]), lb_norm(c->bend[1])};
    c->angle = lb_angle(c->bend[0], c->bend[1]);
    c->angle = lb_min(c->angle, M_PI - c->angle);

    if (c->separation > CONTACT)
        c->contact = LB_APART;
    else if (lb_min(bends[0], bends[1]) < RESTING)
        c->contact = LB_STALLED;
    else if (c->angle < TOUCHING_ANGLE)
        c->contact = LB_TOUCHING;
    else
        c->contact = LB_CROSSING;

    const bool opposite = c->separation >= 1.999;
    c->direction = opposite ? c->tangent[0] : lb_unit(lb_add(c->tangent[0], c->tangent[1]));
}

/* The separation is level along a straight stretch, which is a minimum only if it rises at both ends. */
static bool is_ledge(const finder *f, const lb_cusp *c, int side) {
    for (int way = -1; way < 2 && lb_norm(c->bend[side]) < RESTING; way += 2) {
        lb_vec jet[2] = {{0, 0, 0}, c->tangent[side]};
        for (int n = 1; n * f->step[side] < 1 && lb_distance(jet[1], c->tangent[side]) < RESTING; n++)
            lb_fourier_jet(&f->mover[side], c->z[side] + way * n * f->step[side], 1, jet);
        if (lb_distance(jet[1], c->tangent[!side]) < c->separation)
            return true;
    }

    return false;
}

/* A pseudocusp on a straight stretch is found anywhere along it. */
static bool same_stretch(const finder *f, const lb_cusp *a, const lb_cusp *b) {
    for (int side = 0; side < 2; side++)
        if (lb_distance(a->tangent[side], b->tangent[side]) > SAME_TANGENT ||
            (fabs(remainder(a->z[side] - b->z[side], 1)) > f->step[side] && lb_norm(a->bend[side]) > RESTING))
            return false;
    return a->contact == LB_APART;
}

/* Two minima are one if nothing rises between them; two such crossings are a touch. */
static bool merge(const finder *f, lb_cusp *known, const lb_cusp *c) {
    const double apart[2] = {remainder(c->z[0] - known->z[0], 1), remainder(c->z[1] - known->z[1], 1)};
    if (fabs(apart[0]) > f->step[0] / 4 || fabs(apart[1]) > f->step[1])
        return false;
    if (fabs(apart[0]) + fabs(apart[1]) < 1e-9)
        return true;

    lb_cusp middle = *known;
    middle.z[1] += apart[1] / 2;
    settle(f, &middle, known->z[0] + apart[0] / 2);
    if (middle.separation > lb_max(known->separation, c->separation) + CONTACT)
        return false;

    if (known->contact == LB_CROSSING) {
        *known = middle;
        classify(known);
        if (known->contact != LB_STALLED)
            known->contact = LB_TOUCHING;
    }

    return true;
}

static bool search_from(finder *f, double z_minus, double z_plus, double stride) {
    lb_cusp c = {.z = {z_minus, z_plus}};
    if (!minimise(f, &c, stride))
        return true;

    classify(&c);
    if (c.contact == LB_APART && (is_ledge(f, &c, LB_MINUS) || is_ledge(f, &c, LB_PLUS)))
        return true;

    for (size_t i = 0; i < f->found.count; i++)
        if (merge(f, &f->found.item[i], &c) || same_stretch(f, &f->found.item[i], &c))
            return true;
    return LB_PUSH(&f->found, c);
}

/* Analytic curves that agree at a few unrelated points share an arc. A mover that turns back may cover only
 * part of the other's curve, so the points are spread over all of it. */
static bool share_an_arc(const finder *f, const lb_vec *plus, size_t size, lb_cusp *first) {
    static const double UNRELATED_STEP = 0.6180339887498949;
    enum { TRIALS = 55, ENOUGH = 4 };

    int found = 0;
    for (int trial = 0; trial < TRIALS && found < ENOUGH; trial++) {
        const double z = fmod(trial * UNRELATED_STEP, 1);
        lb_vec jet[2];
        lb_fourier_jet(&f->mover[LB_MINUS], z, 1, jet);

        size_t nearest = 0;
        for (size_t j = 1; j < size; j++)
            if (lb_distance2(jet[1], plus[j]) < lb_distance2(jet[1], plus[nearest]))
                nearest = j;
        const double to_neighbours = lb_distance(plus[nearest], plus[(nearest + 1) % size]) +
                                     lb_distance(plus[nearest], plus[(nearest + size - 1) % size]);
        if (lb_distance(jet[1], plus[nearest]) > to_neighbours)
            continue;

        lb_cusp c = {.z = {z, (double)nearest / (double)size}};
        settle(f, &c, z);
        if (c.separation <= CONTACT && lb_norm(c.bend[LB_MINUS]) > RESTING && found++ == 0)
            *first = c;
    }
    if (found < ENOUGH)
        return false;

    classify(first);
    first->contact = LB_COINCIDENT;
    return true;
}

/* The distance from `tangent` to the plus curve near sample j, by a parabola through three samples. */
static double valley(lb_vec tangent, const lb_vec *plus, size_t size, size_t j) {
    double here = lb_distance2(tangent, plus[j]);
    double left;
    double right;

    for (;;) {
        left = lb_distance2(tangent, plus[(j + size - 1) % size]);
        right = lb_distance2(tangent, plus[(j + 1) % size]);
        if (here <= lb_min(left, right))
            break;
        j = (j + (left < right ? size - 1 : 1)) % size;
        here = lb_min(left, right);
    }

    return here - lb_square(right - left) / (8 * (left + right - 2 * here) + LB_TINY);
}

/* Along a straight stretch the tangent rests, and rounding makes a valley of any sample. This names each
 * sample by the first at which the tangent came there, so that one search serves the stretch. */
static size_t *find_rests(const lb_vec *tangent, size_t size) {
    size_t *rest = calloc(size, sizeof *rest);
    for (size_t j = 1; rest && j < size; j++)
        rest[j] = lb_distance(tangent[j], tangent[rest[j - 1]]) < SAME_TANGENT ? rest[j - 1] : j;
    return rest;
}

static bool find_twins(finder *f) {
    for (size_t i = 0; i < f->found.count; i++)
        for (int trial = 0; trial < 2 * TWIN_HALVINGS; trial++) {
            const lb_cusp cusp = f->found.item[i];
            if (cusp.contact != LB_CROSSING || cusp.angle >= TWIN_ANGLE)
                break;

            const double offset = (trial % 2 ? -1 : 1) * ldexp(f->step[0], -(trial / 2));
            if (!search_from(f, cusp.z[0] + offset, cusp.z[1], fabs(offset) / 8))
                return false;
        }
    return true;
}

/* Seeds lie along the valleys of the separation: at their low points, and wherever they nearly reach 0. */
static bool scan(finder *f, lb_vec *const tangent[2], const size_t size[2]) {
    LB_OWNED size_t *minus_rest = find_rests(tangent[0], size[0]);
    LB_OWNED size_t *plus_rest = find_rests(tangent[1], size[1]);
    LB_OWNED size_t *searched = calloc(size[1], sizeof *searched); /* with which minus rest, plus 1 */
    if (!minus_rest || !plus_rest || !searched)
        return false;

    for (size_t i = 0; i < size[0]; i++) {
        const lb_vec here = tangent[0][i];
        const lb_vec before = tangent[0][(i + size[0] - 1) % size[0]];
        const lb_vec after = tangent[0][(i + 1) % size[0]];
        double left = lb_dot(here, tangent[1][size[1] - 1]);
        double middle = lb_dot(here, tangent[1][0]);

        for (size_t j = 0; j < size[1]; j++) {
            const double right = lb_dot(here, tangent[1][(j + 1) & (size[1] - 1)]);
            if (middle >= left && middle >= right && searched[plus_rest[j]] != minus_rest[i] + 1) {
                const double depth = valley(here, tangent[1], size[1], j);
                const bool low = depth <= valley(before, tangent[1], size[1], j) &&
                                 depth <= valley(after, tangent[1], size[1], j);
                if (low || depth < lb_distance2(here, after)) {
                    searched[plus_rest[j]] = minus_rest[i] + 1;
                    if (!search_from(f, (double)i * f->step[0], (double)j * f->step[1], f->step[0] / 8))
                        return false;
                }
            }

            left = middle;
            middle = right;
        }
    }

    return find_twins(f);
}

/* From the reduced movers back to the loop's own, where each meeting comes once per pair of passes. */
static bool unfold(const lb_loop *loop, const lb_cusp *reduced, lb_cusps *cusps) {
    const size_t repeat[2] = {loop->mover[0].repeat, loop->mover[1].repeat};
    for (size_t pair = 0; pair < (reduced->contact == LB_COINCIDENT ? 1 : repeat[0] * repeat[1]); pair++) {
        const size_t pass[2] = {pair / repeat[1], pair % repeat[1]};
        lb_cusp c = *reduced;
        for (int side = 0; side < 2; side++) {
            const double z = fabs(remainder(c.z[side], 1)) < 1e-14 ? 0 : c.z[side] - floor(c.z[side]);
            c.z[side] = (z + (double)pass[side]) / (double)repeat[side];
            c.bend[side] = lb_scale((double)repeat[side], c.bend[side]);
        }

        c.coefficient = c.contact == LB_APART ? 0 : INFINITY;
        if (c.contact == LB_CROSSING)
            c.coefficient = CUSP_CONSTANT / (cbrt(lb_norm(c.bend[0]) * lb_norm(c.bend[1])) * sin(c.angle));

        if (!LB_PUSH(cusps, c))
            return false;
    }

    return true;
}

static int by_rank(const void *left, const void *right) {
    const lb_cusp *a = left;
    const lb_cusp *b = right;

    double key = rint(a->separation / (10 * CONTACT)) - rint(b->separation / (10 * CONTACT));
    for (int side = 0; side < 2 && key == 0; side++)
        key = a->z[side] - b->z[side];
    return (key > 0) - (key < 0);
}

int lb_cusps_find(const lb_loop *loop, lb_cusps *cusps, lb_report *report) {
    if (!lb_loop_is_smooth(loop))
        return LB_OK;

    LB_SCOPED(finder_free) finder f = {0};
    size_t size[2];
    for (int side = 0; side < 2; side++) {
        if (!lb_fourier_reduce(&loop->mover[side], &f.mover[side]))
            return LB_NO_MEMORY(report);
        /* The top harmonics of a long series are too weak to need as many samples as those of a short one. */
        const size_t count = f.mover[side].count;
        size[side] = lb_power_of_two(count < 32 ? 64 * count + 64 : 2 * count + 1024);
        f.step[side] = 1 / (double)size[side];
    }

    LB_OWNED lb_vec *minus = lb_fourier_sample(&f.mover[0], size[0], lb_filter_derivative, 1);
    LB_OWNED lb_vec *plus = lb_fourier_sample(&f.mover[1], size[1], lb_filter_derivative, 1);
    if (!minus || !plus)
        return LB_NO_MEMORY(report);

    lb_cusp common = {0};
    bool made;
    if (share_an_arc(&f, plus, size[1], &common))
        made = LB_PUSH(&f.found, common);
    else
        made = scan(&f, (lb_vec *const[]){minus, plus}, size);

    const double count =
        (double)f.found.count * (double)loop->mover[0].repeat * (double)loop->mover[1].repeat;
    if (count > MOST_CUSPS && common.contact != LB_COINCIDENT)
        return LB_FAIL(report,
                       "the movers repeat themselves %zu and %zu times, which makes %.3g cusps and "
                       "pseudocusps; the limit is %.3g",
                       loop->mover[0].repeat, loop->mover[1].repeat, count, MOST_CUSPS);

    for (size_t i = 0; made && i < f.found.count; i++)
        made = unfold(loop, &f.found.item[i], cusps);
    if (!made)
        return LB_NO_MEMORY(report);

    if (cusps->count)
        qsort(cusps->item, cusps->count, sizeof *cusps->item, by_rank);
    return LB_OK;
}
