#include "method/path.h"

#include "method/roots.h"

/* Steps along a leg are at most LONGEST_STEP of the top harmonic's period, and STEP_TO_A_ZERO of the way to
 * the nearest zero of phase'. Sideways moves and the first step are at most CAUTION of their room. A leg need
 * not be exact, only stay in its valley, so these are as large as keeps it there. */
static const double LONGEST_STEP = 0.1;
static const double STEP_TO_A_ZERO = 0.4;
static const double CAUTION = 0.3;
/* A leg has some hundreds of steps at most, unless it has lost its way. */
enum { MOST_STEPS = 20000 };
/* The slope by which a leg leans off constant Re phase. */
static const double TILT = 1e-6;
/* At this Im phase mode 1 is down by exp(-50). */
static const double VALLEY_DEPTH = 8;
/* Harmonics of k.a whose square is below this are dropped, since their roots would overflow. */
static const double VANISHING_WAVE = 1e-60;

/* A change of phase that is a few hundred times rounding, and under a radian at the highest mode. */
static const double FLAT = 1e-13;

void lb_path_free(lb_path *path) {
    free(path->wave.item);
    free(path->zeros.item);
    free(path->vertices.item);
    free(path->saddles.item);
    free(path->legs.item);
    free(path->crossings.item);
    *path = (lb_path){0};
}

void lb_path_phase(const lb_path *path, double complex z, int order, double complex *jet) {
    jet[0] = z - lb_dot(path->k, path->mover->mean);
    for (int p = 1; p <= order; p++)
        jet[p] = p == 1;

    const double complex turn = lb_turn(creal(z));
    const double shrink = exp(-LB_TAU * cimag(z));
    double complex up = 1;
    double complex down = 1;

    for (size_t n = 1; n <= path->degree; n++) {
        up *= turn * shrink;
        down *= conj(turn) / shrink;

        double complex rising = path->wave.item[n - 1] * up;
        double complex falling = conj(path->wave.item[n - 1]) * down;
        for (int p = 0; p <= order; p++) {
            jet[p] -= rising + falling;
            rising = lb_times_i(rising) * (LB_TAU * (double)n);
            falling = lb_times_i(falling) * (-LB_TAU * (double)n);
        }
    }
}

/* exp(x) - 1 - x at x and at -x. */
static void exp_excess(double complex x, double complex out[2]) {
    if (lb_abs2(x) > 0.25) {
        const double complex e = cexp(x);
        out[0] = e - 1 - x;
        out[1] = 1 / e - 1 + x;
        return;
    }

    const double complex q = x * x;
    double complex even = 1;
    double complex odd = 1;

    for (int p = 14; p > 2; p -= 2) {
        even = 1 + even * q * (1.0 / (p * (p - 1)));
        odd = 1 + odd * q * (1.0 / (p * (p + 1)));
    }

    out[0] = q * (even / 2 + x * odd / 6);
    out[1] = q * (even / 2 - x * odd / 6);
}

double complex lb_path_rise(const lb_path *path, double complex turn, double slope, double complex step) {
    const double complex x = lb_times_i(step) * LB_TAU;
    double complex unit[2];
    double complex up = 0;
    double complex down = 0;
    double complex power = 1;
    double complex rise = slope * step;

    exp_excess(x, unit);
    for (size_t n = 1; n <= path->degree; n++) { /* up and down are the excesses at n x and -n x */
        up += unit[0] + (up + (double)(n - 1) * x) * (unit[0] + x);
        down += unit[1] + (down - (double)(n - 1) * x) * (unit[1] - x);
        power *= turn;
        const double complex wave = path->wave.item[n - 1] * power;
        rise -= wave * up + conj(wave) * down;
    }

    return rise;
}

double complex lb_path_anchor(const lb_path *path, double x, double mode, double *slope) {
    lb_vec position;
    lb_vec tangent;
    path->mover->kind->at(path->mover, x, &position, &tangent);
    *slope = lb_distance2(path->k, tangent) / 2;
    return lb_turn(lb_product_fraction(mode, x) - lb_product_fraction(mode, lb_dot(path->k, position)));
}

/* phase' is a polynomial in exp(2 pi i z), divided by a power of it. */
static int find_zeros(lb_path *path, lb_report *report) {
    const size_t degree = path->degree;
    LB_OWNED double complex *c = calloc(2 * degree + 1, sizeof *c);
    LB_OWNED bool *settled = calloc(2 * degree, sizeof *settled);
    if (!c || !settled || !LB_RESERVE(&path->zeros, 2 * degree))
        return LB_NO_MEMORY(report);

    c[degree] = 1;
    for (size_t n = 1; n <= degree; n++) {
        c[degree + n] = lb_times_i(path->wave.item[n - 1]) * (-LB_TAU * (double)n);
        c[degree - n] = conj(c[degree + n]);
    }

    if (!lb_polynomial_roots(c, 2 * degree, path->zeros.item, settled))
        return LB_FAIL(report, "the search for saddles did not converge");

    path->zeros.count = 2 * degree;
    for (double complex *z = path->zeros.item; z < path->zeros.item + 2 * degree; z++)
        *z = lb_complex(carg(*z), -log(lb_abs2(*z)) / 2) / LB_TAU;
    return LB_OK;
}

/* The distance to the nearest zero other than `except`. */
static double clearance(const lb_path *path, double complex z, size_t except) {
    double least = 1;
    for (size_t i = 0; i < path->zeros.count; i++) {
        const double complex gap = z - path->zeros.item[i];
        if (i != except)
            least = lb_min(least, lb_square(creal(gap) - rint(creal(gap))) + lb_square(cimag(gap)));
    }

    return sqrt(least);
}

/* Above every zero the argument of phase' can be followed continuously, and valleys lie where it is a
 * whole number of turns. */
static long valley_of(const lb_path *path, double complex z) {
    double turns =
        (double)path->degree * creal(z) - carg(lb_times_i(conj(path->wave.item[path->degree - 1]))) / LB_TAU;
    for (size_t i = 0; i < path->zeros.count; i++)
        turns -= carg(1 - cexp(lb_times_i(z - path->zeros.item[i]) * LB_TAU)) / LB_TAU;
    return lrint(turns);
}

static double longest_step(const lb_path *path) {
    return LONGEST_STEP / (double)path->degree;
}

/* Steps downhill, then back to constant Re phase. A slight tilt keeps a leg on a Stokes line from
 * running straight into the next saddle. */
static int trace_leg(lb_path *path, lb_saddle *saddle, double complex z, double top, lb_report *report) {
    lb_leg leg = {.first = path->vertices.count};
    double complex level;
    double complex jet[2];
    lb_path_phase(path, saddle->z, 0, &level);

    double step = cabs(z - saddle->z);
    if (!LB_PUSH(&path->vertices, saddle->z))
        return LB_NO_MEMORY(report);

    for (int pass = 0; pass < MOST_STEPS; pass++) {
        lb_path_phase(path, z, 1, jet);
        const double slope = cabs(jet[1]);
        const double drop = cimag(jet[0] - level);
        const double off = creal(jet[0] - level) - TILT * drop;
        if (cimag(z) < -4 * saddle->ball) /* from a cluster on the axis, one way down leads below it */
            return LB_OK;
        if (!(slope > 0 && slope < 1e150))
            break;

        z -= conj(jet[1]) / slope * copysign(lb_min(fabs(off) / slope, CAUTION * step), off);
        if (!LB_PUSH(&path->vertices, z))
            return LB_NO_MEMORY(report);

        /* Deep enough for mode 1, although the prefactors grow with the height. */
        if (cimag(z) > top && drop > VALLEY_DEPTH + 2 * (double)path->mover->count * cimag(z)) {
            leg.count = path->vertices.count - leg.first;
            leg.valley = valley_of(path, z);
            saddle->legs++;
            return LB_PUSH(&path->legs, leg) ? LB_OK : LB_NO_MEMORY(report);
        }

        step =
            lb_min(lb_max(STEP_TO_A_ZERO * clearance(path, z, SIZE_MAX), saddle->ball), longest_step(path));
        z += step * lb_times_i(conj(jet[1])) / slope;
    }

    return LB_FAIL(report, "a descent from a saddle left the range of doubles");
}

/* Merged saddles have three or more ways down, found on a circle round them all. */
static int leave_cluster(lb_path *path, lb_saddle *saddle, double top, lb_report *report) {
    enum { N = 72 };
    double complex z[N];
    double complex phase[N];

    for (int i = 0; i < N; i++) {
        z[i] = saddle->z + 3 * saddle->ball * lb_turn((double)i / N);
        lb_path_phase(path, z[i], 0, &phase[i]);
    }

    for (int i = 0; i < N; i++)
        if (cimag(z[i]) > 0 && cimag(phase[i]) > cimag(phase[(i + 1) % N]) &&
            cimag(phase[i]) >= cimag(phase[(i + N - 1) % N]))
            LB_TRY(trace_leg(path, saddle, z[i], top, report));
    return LB_OK;
}

static int add_saddle(lb_path *path, size_t zero, double top, lb_report *report) {
    lb_saddle saddle = {
        .z = path->zeros.item[zero], .ball = longest_step(path) / 16, .first_leg = path->legs.count};
    if (cimag(saddle.z) < -saddle.ball)
        return LB_OK;

    double complex jet[10];
    lb_path_phase(path, saddle.z, 9, jet);

    double factorial = 1;
    double slope;
    for (int p = 2; p < 10; p++) {
        factorial *= p;
        const double flat_within =
            pow(FLAT * (1 + cabs(jet[0])) * factorial / (cabs(jet[p]) + LB_TINY), 1.0 / p);
        saddle.ball = lb_min(saddle.ball, flat_within);
    }

    const double room = clearance(path, saddle.z, zero);
    saddle.merged = room < saddle.ball;
    if (cimag(saddle.z) < (saddle.merged ? -saddle.ball : 0))
        return LB_OK;

    lb_path_anchor(path, creal(saddle.z), 1, &slope);
    saddle.depth = cimag(lb_path_rise(path, lb_turn(creal(saddle.z)), slope, lb_complex(0, cimag(saddle.z))));

    const double complex way =
        lb_min(CAUTION * room, longest_step(path)) * lb_turn((M_PI_2 - carg(jet[2])) / (2 * LB_TAU));
    if (saddle.merged)
        LB_TRY(leave_cluster(path, &saddle, top, report));

    for (int sign = -1; !saddle.merged && sign < 2; sign += 2)
        LB_TRY(trace_leg(path, &saddle, saddle.z + sign * way, top, report));
    return LB_PUSH(&path->saddles, saddle) ? LB_OK : LB_NO_MEMORY(report);
}

static int deepest_first(const void *left, const void *right) {
    const lb_saddle *a = left;
    const lb_saddle *b = right;
    return (a->depth < b->depth) - (a->depth > b->depth);
}

int lb_path_find(lb_path *path, const lb_mover *mover, lb_vec k, lb_report *report) {
    if (mover->count > LB_PATH_MAX_HARMONICS)
        return LB_REFUSE(
            report, "saddles are found for movers of up to %d harmonics, and this has %zu; use --method auto",
            LB_PATH_MAX_HARMONICS, mover->count);

    path->mover = mover;
    path->k = k;
    path->degree = 0;
    path->zeros.count = 0;
    path->vertices.count = 0;
    path->saddles.count = 0;
    path->legs.count = 0;
    path->crossings.count = 0;
    if (!LB_RESERVE(&path->wave, mover->count))
        return LB_NO_MEMORY(report);

    for (size_t n = 1; n <= mover->count; n++) {
        const double complex wave =
            lb_complex(lb_dot(k, mover->harmonic[n - 1].cosine), -lb_dot(k, mover->harmonic[n - 1].sine)) / 2;
        path->wave.item[n - 1] = 0;
        if (lb_abs2(wave) > VANISHING_WAVE) {
            path->wave.item[n - 1] = wave;
            path->degree = n;
        }
    }

    if (path->degree == 0)
        return LB_OK;

    LB_TRY(find_zeros(path, report));
    double top = 0;
    for (size_t i = 0; i < path->zeros.count; i++)
        top = lb_max(top, cimag(path->zeros.item[i]) + 2 * longest_step(path));

    for (size_t i = 0; i < path->zeros.count; i++)
        LB_TRY(add_saddle(path, i, top, report));
    if (path->saddles.count)
        qsort(path->saddles.item, path->saddles.count, sizeof *path->saddles.item, deepest_first);
    return lb_path_choose(path, report);
}
