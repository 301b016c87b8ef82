/* Do the stated errors cover the truth? Each trial turns a loop at random, which changes every grid and no
 * scalar.
 *
 * Usage: coverage totals|smooth|modes TRIALS
 *
 * The truth of a total comes from the loop's force on itself, and a smooth loop's trials from its spectrum,
 * which shares nothing with that. `smooth` tries that force's integral, whose nodes do not change with a
 * turn; its truth is a tighter one with the movers exchanged, which has other nodes. The truth of a mode is a
 * plain product grid that resolves every fringe. It fails if over 1% of the errors miss, beyond chance, or if
 * one misses by a factor of 2. It also fails if errors exceed their tolerance, or none comes near the truth.
 */
#include <string.h>

#include "base/gauss.h"
#include "check.h"
#include "force/light_cone.h"
#include "sum/map_error.h"
#include "sum/solver.h"

typedef struct {
    int errors, misses, trials, over_tolerance;
    double worst;
} score;

static void judge(score *s, const char *what, const lb_rates *found, const lb_rates *truth) {
    s->trials++;
    for (lb_quantity quantity = 0; quantity < LB_QUANTITIES; quantity++) {
        const double allowed = lb_rates_error(found, quantity) + lb_rates_error(truth, quantity);
        const double ratio = lb_rates_distance(found, truth, quantity) / (allowed + DBL_MIN);
        s->errors++;
        s->misses += !(ratio <= 1);
        s->worst = lb_max(s->worst, ratio);
        if (!(ratio <= 1))
            printf("%s: quantity %d is off by %.3g times its error\n", what, quantity, ratio);
    }
}

static void turn(lb_loop *loop, lb_rates *truth, uint64_t *state) {
    const lb_vec axis = lb_random_direction(state);
    const double angle = LB_TAU * lb_random(state);
    must(lb_loop_rotate(loop, axis, angle, &report));

    const lb_vec pdot = lb_rotate(lb_vec_at(truth->pdot), axis, angle);
    const lb_vec ldot = lb_rotate(lb_vec_at(truth->ldot), axis, angle);
    for (int i = 0; i < 3; i++) {
        truth->pdot[i] = lb_component(pdot, i);
        truth->ldot[i] = lb_component(ldot, i);
    }
}

static void make_mixed(lb_loop *loop, uint64_t seed) {
    lb_loop smooth = {0};
    must(lb_loop_random(loop, &lb_segments_kind, 6, seed, &report));
    must(lb_loop_random(&smooth, &lb_fourier_kind, 3, seed, &report));
    lb_mover_replace(&loop->mover[LB_PLUS], &smooth.mover[LB_PLUS]);
    lb_loop_free(&smooth);
}

static void family(lb_loop *loop, const char *name, double a, double b, double c) {
    must(lb_family_build(lb_family_find(name), (double[]){a, b, c}, loop, &report));
}

/* Garfinkle and Vachaspati's closed form. Its two lines' symmetry leaves no pdot. */
static double gv_power(double angle) {
    const double below = 2 * lb_square(sin(angle / 2));
    const double above = 2 - below;
    return 32 / (above * below) * (-above * log1p(-below / 2) + below * log(2 / below));
}

enum { KINDS = 12, QUICK_KINDS = 5 };

/* Returns the tolerance of the truth. The first kinds have a quick one. */
static double make_kind(int kind, lb_loop *loop, uint64_t *state) {
    const double a = lb_random(state);
    const double b = LB_TAU * lb_random(state);
    const uint64_t seed = (uint64_t)(1e6 * a);

    if (kind == 0)
        family(loop, "vv", 0.1 + 0.6 * a, b, 0);
    else if (kind == 1)
        must(lb_loop_random(loop, &lb_segments_kind, 4, seed, &report));
    else if (kind == 2)
        family(loop, "aco", 0, 0, 0);
    else if (kind == 3)
        family(loop, "gv", pow(10, -2 - 6 * a), 0, 0);
    else if (kind == 4)
        family(loop, "burden", 2, 3, 0.3 + a);
    else if (kind == 5)
        family(loop, "turok", a, b, 0);
    else if (kind == 6)
        must(lb_loop_random(loop, &lb_segments_kind, 14, seed, &report));
    else if (kind == 7)
        must(lb_loop_random(loop, &lb_fourier_kind, 8, seed, &report));
    else if (kind == 8)
        must(lb_loop_random_uneven(loop, 40, 8, seed, &report));
    else if (kind == 9)
        make_mixed(loop, seed);
    else if (kind == 10) /* nearly on a lattice of modes */
        family(loop, "vv", 0.97 + 0.029 * a, b, 0);
    else /* nearly the rotating rod, whose sum diverges */
        family(loop, "burden", 1, 1, 0.02 + 0.1 * a);
    return kind == 3 ? 1e-3 : 1e-5;
}

static void try_totals(int trials, score *s) {
    static const double tolerances[] = {3e-2, 1e-2, 3e-3, 1e-2, 1e-3};
    const bool quick = trials < 200;
    const int for_each_loop = quick ? (trials + QUICK_KINDS - 1) / QUICK_KINDS : 28;
    uint64_t state = 11;

    for (int n = 0; s->trials < trials; n++) {
        LB_SCOPED(lb_loop_free) lb_loop loop = {0};
        const int kind = n % KINDS;
        lb_rates truth;
        must(lb_radiated_total(&loop, &(lb_options){make_kind(kind, &loop, &state)}, &truth, &report));
        if (kind == 3) {
            truth.power = gv_power(loop.parameter[0].value);
            truth = (lb_rates){truth.power, .ldot = {truth.ldot[0], truth.ldot[1], truth.ldot[2]},
                               .ldot_err = truth.ldot_err};
        }

        for (int i = 0; i < for_each_loop; i++) {
            const double tolerance = tolerances[i % (quick ? 3 : 5)];
            char what[64];
            snprintf(what, sizeof what, "loop %d of kind %d at %g", n, kind, tolerance);

            lb_rates found;
            turn(&loop, &truth, &state);
            must(lb_radiated_bins(&loop, lb_loop_is_smooth(&loop), (double[]){1, 10},
                                  &(lb_options){tolerance}, &(lb_rates){0}, &found, &report));
            judge(s, what, &found, &truth);
            s->over_tolerance += lb_rates_worst_error(&found, 1) > tolerance * found.power;
        }
    }
}

/* Two tangents on great circles that meet at an angle. Each goes round `turns` times, and the first has a
 * wave. */
static void make_on_circles(lb_loop *loop, const int turns[2], int harmonic, double wave, double tilt) {
    enum { POINTS = 64 };
    double rows[2][POINTS][3];
    for (int i = 0; i < POINTS; i++) {
        const double phase = LB_TAU * i / POINTS;
        const double first = turns[0] * phase + wave * sin(harmonic * phase);
        const double second = turns[1] * phase;
        lb_vec_store(rows[0][i], (lb_vec){cos(first), sin(first), 0});
        lb_vec_store(rows[1][i], (lb_vec){cos(second), sin(second) * cos(tilt), sin(second) * sin(tilt)});
    }

    lb_loop *made;
    must(lb_loop_from_rows(&made, "tangents", rows[0][0], POINTS, "tangents", rows[1][0], POINTS, &report));
    must(lb_loop_copy(loop, made) ? LB_OK : LB_NO_MEMORY(&report));
    lb_loop_destroy(made);
}

/* Most have tangent curves that nearly touch, coincide or stall, or nearly repeat themselves. */
static void make_smooth(int kind, lb_loop *loop, uint64_t *state) {
    const double a = 0.05 + 0.9 * lb_random(state);
    const double b = LB_TAU * lb_random(state);
    const double offset = copysign(pow(10, -1 - 12 * lb_random(state)), b - M_PI);

    if (kind == 0)
        family(loop, "turok", a, b, 0);
    else if (kind == 1)
        family(loop, "turok", a, acos(1 - 2 * a) + offset, 0);
    else if (kind == 2)
        family(loop, "vv", a, b, 0);
    else if (kind == 3)
        family(loop, "burden", 1, ceil(2 * a), sqrt(fabs(offset)));
    else if (kind == 4)
        must(lb_loop_random(loop, &lb_fourier_kind, 3 + (size_t)(3 * a), *state, &report));
    else if (kind == 5)
        family(loop, "turok", 0.25 + offset, M_PI / 3, 0);
    else if (kind == 6) /* nearly doubled */
        make_on_circles(loop, (int[]){2, 2}, 3, pow(10, -2 - 4 * a), 1 + b / 7);
    else /* one tangent swings to and fro beside the other's circle; at a zero of J_0 its mover closes */
        make_on_circles(loop, (int[]){0, 1}, 1, 2.404825557695773, pow(10, -0.5 - 3 * a));

    if (lb_random(state) < 0.5) {
        const lb_mover minus = loop->mover[LB_MINUS];
        loop->mover[LB_MINUS] = loop->mover[LB_PLUS];
        loop->mover[LB_PLUS] = minus;
    }
    must(lb_loop_move(loop, lb_scale(a, lb_random_direction(state)), &report));
}

static lb_rates integrated_total(const lb_loop *loop, double tolerance) {
    LB_SCOPED(lb_shape_free) lb_shape shape = {0};
    must(lb_shape_init(&shape, loop, &report));

    lb_rates total;
    const lb_light_cone_request request = {&shape, tolerance, INFINITY, lb_simd_best(), 2};
    must(lb_light_cone_total(&request, &total, &report));
    return total;
}

static void try_smooth(int trials, score *s) {
    enum { SMOOTH_KINDS = 8, FOR_EACH_LOOP = 4 };
    uint64_t state = 13;

    for (int n = 0; s->trials < trials; n++) {
        LB_SCOPED(lb_loop_free) lb_loop loop = {0};
        make_smooth(n % SMOOTH_KINDS, &loop, &state);
        lb_loop exchanged = loop;
        exchanged.mover[LB_MINUS] = loop.mover[LB_PLUS];
        exchanged.mover[LB_PLUS] = loop.mover[LB_MINUS];
        const double tightest = trials < 200 ? 1e-5 : 1e-6;
        lb_rates truth = integrated_total(&exchanged, tightest / 10);

        for (int i = 0; i < FOR_EACH_LOOP; i++) {
            const double tolerance = tightest * pow(10, i);
            char what[64];
            snprintf(what, sizeof what, "smooth loop %d at %g", n, tolerance);

            turn(&loop, &truth, &state);
            const lb_rates found = integrated_total(&loop, tolerance);
            judge(s, what, &found, &truth);
            s->over_tolerance += lb_rates_worst_error(&found, lb_lever_arm(&loop)) > tolerance * found.power;
        }
    }
}

/* The flux is made of waves no shorter than the mode times the loop's diameter allows. */
static lb_rates plain_sum(const lb_loop *loop, int64_t mode) {
    const double waves = 2 * LB_TAU * (double)mode * (loop->mover[0].radius + loop->mover[1].radius);
    const size_t points = (size_t)(waves + 12 * cbrt(waves) + 12);
    const size_t rings = points / 2 + 1;
    LB_OWNED double *theta = calloc(points * rings, sizeof *theta);
    LB_OWNED double *phi = calloc(points * rings, sizeof *phi);
    LB_OWNED double *weight = calloc(points * rings, sizeof *weight);
    LB_OWNED lb_rates *flux = calloc(points * rings, sizeof *flux);
    must(theta && phi && weight && flux ? LB_OK : LB_NO_MEMORY(&report));

    for (size_t ring = 0; ring < rings; ring++) {
        lb_gauss_node(rings, ring, &theta[ring * points], &weight[ring * points]);
        for (size_t j = ring * points; j < (ring + 1) * points; j++) {
            theta[j] = theta[ring * points];
            weight[j] = weight[ring * points];
            phi[j] = LB_TAU * (double)(j - ring * points) / (double)points;
        }
    }
    must(lb_band_beam(loop, mode, mode, points * rings, theta, phi, NULL, flux, &report));

    lb_rates sum = {0};
    for (size_t j = 0; j < points * rings; j++)
        lb_rates_add(&sum, weight[j] * LB_TAU / (double)points, &flux[j]);
    return sum;
}

static void try_sky(const lb_loop *loop, double mode, int sky, const lb_rates *truth, score *s) {
    static const struct {
        const char *name;
        lb_sky sky;
        double tolerance;
    } skies[] = {{"tol 1e-2", LB_SKY_QUADRATURE, 1e-2},
                 {"tol 1e-4", LB_SKY_QUADRATURE, 1e-4},
                 {"tol 1e-7", LB_SKY_QUADRATURE, 1e-7},
                 {"nside 32", LB_SKY_HEALPIX, 1e-9},
                 {"multiorder", LB_SKY_MULTIORDER, 1e-9}};

    LB_SCOPED(lb_job_free_but_loop)
    lb_job job = {.loop = *loop,
                  .request.sky = skies[sky].sky,
                  .request.nside = 32,
                  .request.tolerance = skies[sky].tolerance,
                  .request.moments = true};
    LB_SCOPED(lb_spectrum_free) lb_spectrum spectrum = {0};
    must(LB_PUSH(&job.modes, mode) ? LB_OK : LB_NO_MEMORY(&report));
    must(lb_solve_sums(&job, &(lb_plan_options){.threads = 2}, &spectrum, &report));
    must(lb_add_map_errors(&job, &spectrum, 0, 2, &report));

    char what[64];
    snprintf(what, sizeof what, "%s, m = %.0f, %s", loop->family, mode, skies[sky].name);
    judge(s, what, spectrum.rates.item, truth);
}

static void try_modes(int trials, score *s) {
    const double highest = trials < 200 ? 150 : 600;
    uint64_t state = 12;

    for (int n = 0; s->trials < trials; n++) {
        LB_SCOPED(lb_loop_free) lb_loop loop = {0};
        make_kind(n % KINDS, &loop, &state);
        const double mode =
            lb_loop_lattice(&loop) * ceil(pow(highest, sqrt(lb_random(&state))) / lb_loop_lattice(&loop));
        lb_rates truth = plain_sum(&loop, (int64_t)mode);

        for (int sky = 0; sky < 5; sky++) {
            if (n % 2)
                turn(&loop, &truth, &state);
            try_sky(&loop, mode, sky, &truth, s);
        }
    }
}

int main(int argc, char **argv) {
    if (argc != 3)
        return 2;

    score s = {0};
    const int trials = cases((int)strtol(argv[2], NULL, 10));
    if (!strcmp(argv[1], "totals"))
        try_totals(trials, &s);
    else if (!strcmp(argv[1], "smooth"))
        try_smooth(trials, &s);
    else
        try_modes(trials, &s);

    printf("%s: %d trials; %d of %d errors miss, the worst by %.2f; %d exceed their tolerance\n", argv[1],
           s.trials, s.misses, s.errors, s.worst, s.over_tolerance);
    const double expected = 0.01 * s.errors;
    CHECK(s.misses <= expected + (trials < 200 ? 2 * sqrt(expected) : 0), "too many");
    CHECK(s.worst < 2, "%g", s.worst);
    CHECK(s.over_tolerance <= 0.02 * s.trials, "%d", s.over_tolerance);
    CHECK(s.worst > 0.1 || getenv("LOOPBEAM_SANITIZED"), "the errors are all over ten times too wide");
    return failures != 0;
}
