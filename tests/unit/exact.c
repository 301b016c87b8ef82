/* The three exact methods against each other, on seeded loops, modes and directions. Their errors must
 * cover their differences. */
#include "check.h"

static void agree(const lb_result *a, const lb_result *b, const char *what, int n) {
    for (int side = 0; side < 2; side++) {
        const double allowed = a->side[side].err + b->side[side].err;
        CHECK(gap(&a->side[side], &b->side[side], 0, 3) <= allowed, "%s %d: I is off by %g, allowed %g", what,
              n, gap(&a->side[side], &b->side[side], 0, 3), allowed);
        CHECK(gap(&a->side[side], &b->side[side], 3, 12) <= allowed, "%s %d: M is off by %g, allowed %g",
              what, n, gap(&a->side[side], &b->side[side], 3, 12), allowed);
    }
    CHECK(fabs(a->power - b->power) <= a->power_err + b->power_err + 1e-300,
          "%s %d: power %g against %g, allowed %g", what, n, a->power, b->power, a->power_err + b->power_err);
}

/* Anywhere; near and on the tangent curve; on the planes of symmetry, where Stokes lines are; on the axes. */
static lb_vec awkward_direction(const subject *s, int n, uint64_t *state) {
    const double quarter = M_PI_2 * floor(4 * lb_random(state));
    switch (n % 8) {
    case 0:
        return near_curve(s, lb_random(state), pow(10, -12 * lb_random(state)), state);
    case 1:
        return near_curve(s, n % 16 == 1 ? lb_random(state) : quarter / LB_TAU, 0, state);
    case 2:
        return lb_frame_at(M_PI * lb_random(state), quarter).k;
    case 3:
        return lb_frame_at(M_PI_2 * floor(3 * lb_random(state)), quarter).k;
    default:
        return lb_random_direction(state);
    }
}

static void contour_and_auto_match_direct(void) {
    uint64_t state = 2;
    subject s = {0};
    for (int n = 0; n < cases(10000); n++) {
        if (n % 25 == 0) {
            subject_free(&s);
            make_random(&s, &state);
        }
        const lb_vec k = awkward_direction(&s, n, &state);
        const double mode = s.shape.lattice * floor(pow(1000, lb_random(&state)));
        const lb_result direct = compute(&s, settings_for(LB_DIRECT), mode, k);
        const lb_result contour = compute(&s, settings_for(LB_CONTOUR), mode, k);
        const lb_result line = compute(&s, settings_for(LB_AUTO), mode, k);
        agree(&direct, &contour, "contour", n);
        agree(&direct, &line, "auto", n);
        for (int side = 0; side < 2; side++)
            CHECK(gap(&direct.side[side], &contour.side[side], 0, 12) < 1e-11 &&
                      contour.side[side].err < 1e-10,
                  "case %d", n);
    }
    subject_free(&s);
}

/* Turok's loop has a'' = 0 at z = 1/4 for alpha = 1/4, and centres that merge near there for other alpha. */
static void auto_matches_contour_at_high_modes(void) {
    uint64_t state = 3;
    for (int n = 0; n < cases(1500); n++) {
        subject s;
        if (n % 3)
            make_family(&s, "turok",
                        n % 3 == 1 ? 0.25 : 0.25 + 0.1 * pow(10, -4 * lb_random(&state)) * (n % 2 ? 1 : -1),
                        1, 0);
        else
            make_random(&s, &state);
        const double mode = s.shape.lattice * floor(pow(10, 3 + 8.2 * lb_random(&state)));
        const double z =
            n % 3 ? 0.25 + (n % 4 ? 0.1 * pow(10, -3 * lb_random(&state)) : 0) : lb_random(&state);
        const lb_vec k =
            near_curve(&s, z, n % 5 ? lb_random(&state) * lb_random(&state) / cbrt(mode) : 0, &state);
        const lb_result line = compute(&s, settings_for(LB_AUTO), mode, k);
        const lb_result contour = compute(&s, settings_for(LB_CONTOUR), mode, k);
        agree(&line, &contour, "high mode", n);
        /* The errors hold a common phase, so the size across k is compared too. */
        const double sizes[2] = {lb_length_across(line.side->value, k),
                                 lb_length_across(contour.side->value, k)};
        CHECK(fabs(sizes[0] - sizes[1]) <= line.side->err_across + line.side->err_fringe +
                                               contour.side->err_across + contour.side->err_fringe,
              "case %d: %g against %g", n, sizes[0], sizes[1]);
        CHECK(line.side->err_across < 1e-8 * pow(mode, -2. / 3) * 10, "case %d: %g", n,
              line.side->err_across);
        subject_free(&s);
    }
}

static void many_modes_at_once_match_direct(void) {
    static double modes[2000];
    static lb_result out[LB_COUNT(modes)];
    uint64_t state = 4;
    for (size_t i = 0; i < LB_COUNT(modes); i++)
        modes[i] = (double)i + 1;
    for (int n = 0; n < cases(60); n++) {
        subject s;
        make_random(&s, &state);
        const size_t count = (size_t)(16 * pow(125, lb_random(&state)));
        const lb_vec k = awkward_direction(&s, n, &state);
        compute_modes(&s, settings_for(LB_AUTO), modes, count, k, out);
        for (size_t step = count / 7, i = (count - 1) % step; i < count; i += step) {
            const lb_result direct = compute(&s, settings_for(LB_DIRECT), modes[i], k);
            agree(&direct, &out[i], "sweep", n);
        }
        subject_free(&s);
    }
}

int main(void) {
    contour_and_auto_match_direct();
    auto_matches_contour_at_high_modes();
    many_modes_at_once_match_direct();
    return failures != 0;
}
