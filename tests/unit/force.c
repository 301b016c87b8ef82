/* The closed form of a kinked loop's total: against closed forms, invariants, and the sampled route. */
#include "check.h"
#include "force/totals.h"
#include "loop/segments.h"

static lb_rates total_on(const lb_loop *loop, lb_simd path, int threads) {
    lb_rates total;
    must(lb_closed_form_total(loop, &(lb_force_settings){path, threads}, 0, &total, &report));
    return total;
}

static lb_rates total_of(const lb_loop *loop) {
    return total_on(loop, lb_simd_best(), 1);
}

/* The two are the same within their errors, and those are within `limit` of P. */
static void check_same(const char *what, int n, const lb_rates *a, const lb_rates *b, double limit) {
    for (lb_quantity q = 0; q < LB_QUANTITIES; q++) {
        const double distance = lb_rates_distance(a, b, q);
        const double error = lb_rates_error(a, q) + lb_rates_error(b, q);
        CHECK(distance <= error && error <= limit * a->power, "%s %d, quantity %d: %g apart, stated %g", what,
              n, q, distance, error);
    }
}

static void turn_back(double *vector, lb_vec axis, double angle) {
    const lb_vec turned = lb_rotate(lb_vec_at(vector), axis, -angle);
    for (int i = 0; i < 3; i++)
        vector[i] = lb_component(turned, i);
}

static lb_rates total_when_turned(lb_loop *loop, uint64_t *state) {
    const lb_vec axis = lb_random_direction(state);
    const double angle = LB_TAU * lb_random(state);
    must(lb_loop_rotate(loop, axis, angle, &report));
    lb_rates total = total_of(loop);
    must(lb_loop_rotate(loop, axis, -angle, &report));

    turn_back(total.pdot, axis, angle);
    turn_back(total.ldot, axis, angle);
    return total;
}

static void split_segment(lb_mover *mover, uint64_t *state) {
    lb_mover longer = {0};
    must(lb_mover_init(&longer, &lb_segments_kind, mover->count + 1) ? LB_OK : LB_NO_MEMORY(&report));
    const size_t place = (size_t)(lb_random(state) * (double)mover->count);
    for (size_t i = 0; i < longer.count; i++)
        longer.segment[i] = mover->segment[i > place ? i - 1 : i];

    const double share = lb_random(state);
    longer.segment[place].length *= share;
    longer.segment[place + 1].length *= 1 - share;
    longer.mean = mover->mean;
    lb_mover_replace(mover, &longer);
}

static void check_invariants(lb_loop *loop, int n, double limit, uint64_t *state) {
    const lb_rates total = total_of(loop);
    lb_rates other = total_when_turned(loop, state);
    check_same("turned", n, &total, &other, limit);

    const lb_mover minus = loop->mover[LB_MINUS];
    loop->mover[LB_MINUS] = loop->mover[LB_PLUS];
    loop->mover[LB_PLUS] = minus;
    other = total_of(loop);
    check_same("exchanged", n, &total, &other, limit);

    if (!lb_loop_is_polygon(loop))
        return;
    split_segment(&loop->mover[n % 2], state);
    must(lb_loop_measure(loop, &report));
    other = total_of(loop);
    check_same("split", n, &total, &other, limit);

    const lb_rates threaded = total_on(loop, lb_simd_best(), 3);
    CHECK(threaded.power == other.power && threaded.ldot[0] == other.ldot[0], "threads change loop %d", n);
    for (lb_simd path = 0; path < lb_simd_best(); path++) {
        other = total_on(loop, path, 1);
        check_same(lb_simd_name(path), n, &total, &other, limit);
    }
}

static void random_loops(void) {
    uint64_t state = 1;
    for (int n = 0; n < cases(200); n++) {
        LB_SCOPED(lb_loop_free) lb_loop loop = {0};
        const size_t segments = 8 + (size_t)(60 * pow(lb_random(&state), 3));
        must(lb_loop_random_uneven(&loop, segments, 1 + n % 8, (uint64_t)n, &report));
        must(lb_loop_move(&loop, lb_random_direction(&state), &report));
        check_invariants(&loop, n, 1e-8, &state);
    }
}

/* The total of the bands alone, which shares no code with the closed form. */
static lb_rates sampled_total(const lb_loop *loop) {
    lb_rates sum;
    must(lb_radiated_band(loop, 1, 1000000000000, &(lb_options){.tolerance = 3e-3}, &sum, &report));
    return sum;
}

/* Steps along the axes, in random order, so that the string touches itself exactly in many ways. */
static void lattice_mover(lb_mover *mover, size_t pairs, int axes, const lb_vec *axis, uint64_t *state) {
    must(lb_mover_init(mover, &lb_segments_kind, 2 * pairs) ? LB_OK : LB_NO_MEMORY(&report));
    for (size_t i = 0; i < 2 * pairs; i++) {
        const size_t place = (size_t)(lb_random(state) * (double)(i + 1));
        mover->segment[i] = mover->segment[place];
        mover->segment[place] = (lb_segment){lb_scale(i % 2 ? -1 : 1, axis[i / 2 % (size_t)axes]), 1};
    }
    lb_segments_normalise(mover);
}

static void loops_that_touch(void) {
    static const lb_vec cubic[3] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
    static const lb_vec diagonal[3] = {{1, 1, 0}, {1, -1, 0}, {0, 1, 1}};
    uint64_t state = 2;

    for (int n = 0; n < cases(40); n++) {
        LB_SCOPED(lb_loop_free) lb_loop loop = {0};
        const int axes = n % 4 ? 3 : 2;
        if (n % 4 == 3) {
            must(lb_family_build(lb_family_find(n % 8 == 3 ? "turok" : "vv"),
                                 (double[]){lb_random(&state), 0.3 + lb_random(&state)}, &loop, &report));
            must(lb_loop_to_polygon(&loop, 8 + 2 * (size_t)(n / 4), &report));
        } else {
            lattice_mover(&loop.mover[LB_MINUS], 3 + (size_t)n % 5, axes, cubic, &state);
            lattice_mover(&loop.mover[LB_PLUS], 3 + (size_t)n % 7, axes, diagonal, &state);
            must(lb_loop_measure(&loop, &report));
        }

        const lb_rates total = total_of(&loop);
        if (axes == 2)
            CHECK(total.pdot[2] == 0 && total.ldot[0] == 0 && total.ldot[1] == 0, "planar loop %d", n);
        if (n < 8) {
            const lb_rates sampled = sampled_total(&loop);
            check_same("sampled lattice", n, &total, &sampled, 1e-2);
        }
        check_invariants(&loop, n, 2e-8, &state);
    }
}

static void closed_forms(void) {
    uint64_t state = 3;
    for (double angle = 1e-7; angle < M_PI; angle *= 1.7) {
        LB_SCOPED(lb_loop_free) lb_loop loop = {0};
        must(lb_family_build(lb_family_find("gv"), &angle, &loop, &report));
        const double near = lb_square(sin(angle / 2));
        const double far = lb_square(cos(angle / 2));
        const double power = -16 / (near * far) * (far * log1p(-near) + near * log(near));

        const lb_rates total = total_when_turned(&loop, &state);
        check_same("gv", (int)(1e4 * angle), &(lb_rates){.power = power}, &total, 1e-8 + 1e-13 / angle);
        CHECK(fabs(total.power / power - 1) < 1e-8, "gv at %g: %.12g", angle, total.power);
    }

    /* 16 Cin(2 pi), from the series of Cin. */
    double power = 0;
    double term = -16;
    for (int n = 2; n < 60; n += 2) {
        term *= -lb_square(LB_TAU) / (n * (n - 1));
        power += term / n;
    }
    LB_SCOPED(lb_loop_free) lb_loop aco = {0};
    must(lb_family_build(lb_family_find("aco"), NULL, &aco, &report));
    const lb_rates total = total_of(&aco);
    CHECK(fabs(total.power - power) <= total.power_err && total.power_err < 1e-8 * power,
          "aco: %.12g, stated %g", total.power, total.power_err);
}

static void against_sampling(void) {
    uint64_t state = 4;
    for (int n = 0; n < 1 + cases(6); n++) {
        LB_SCOPED(lb_loop_free) lb_loop loop = {0};
        LB_SCOPED(lb_loop_free) lb_loop smooth = {0};
        must(lb_loop_random_uneven(&loop, 8 + (size_t)n, 1 + n, (uint64_t)n, &report));
        if (n % 2) {
            must(lb_loop_random(&smooth, &lb_fourier_kind, 3, (uint64_t)n, &report));
            lb_mover_replace(&loop.mover[LB_PLUS], &smooth.mover[LB_PLUS]);
        }
        must(lb_loop_move(&loop, lb_random_direction(&state), &report));

        const lb_rates total = total_of(&loop);
        const lb_rates sampled = sampled_total(&loop);
        check_same("sampled", n, &total, &sampled, 2e-2);
    }
}

int main(void) {
    closed_forms();
    random_loops();
    loops_that_touch();
    against_sampling();
    return failures != 0;
}
