/* Cusps, centres and the bounds that decide what is dark, against brute force. */
#include <gsl/gsl_sf_airy.h>

#include "check.h"

static size_t count_cusps(const subject *s) {
    size_t count = 0;
    for (size_t i = 0; i < s->shape.cusps.count; i++)
        count += s->shape.cusps.item[i].contact != LB_APART;
    return count;
}

static void the_cusp_constant(void) {
    double integral = 0;
    for (int i = -400; i <= 400; i++) {
        const double x = lb_square(i / 100.0);
        integral += (lb_square(gsl_sf_airy_Ai_deriv(x, GSL_PREC_DOUBLE)) +
                     x * lb_square(gsl_sf_airy_Ai(x, GSL_PREC_DOUBLE))) /
                    100;
    }
    subject s;
    make_family(&s, "burden", 1, 1, M_PI_2);
    const double expected = 128 * pow(M_PI, 5. / 3) * integral * integral / cbrt(LB_TAU * LB_TAU);
    CHECK(fabs(s.shape.cusps.item->coefficient / expected - 1) < 1e-10, "%.12g against %.12g",
          s.shape.cusps.item->coefficient, expected);
    subject_free(&s);
}

/* The plus mover of turok and vv is a great circle, so cusps are the sign changes of a-' across its plane. */
static void cusps_are_all_found(uint64_t *state) {
    subject s;
    const double alpha = lb_random(state);
    const double phi = LB_TAU * lb_random(state);
    make_family(&s, lb_random(state) < 0.5 ? "turok" : "vv", alpha, phi, 0);
    size_t changes = 0;
    double before = 0;
    for (int i = 0; i <= 20000; i++) {
        lb_vec position;
        lb_vec tangent;
        s.loop.mover->kind->at(s.loop.mover, (i + 0.37) / 20000, &position, &tangent);
        const double height = tangent.z * cos(phi) - tangent.y * sin(phi);
        changes += height * before < 0;
        before = height;
    }
    CHECK(count_cusps(&s) == changes, "%s %.17g %.17g: %zu against %zu", s.loop.family, alpha, phi,
          count_cusps(&s), changes);
    subject_free(&s);
}

static void cusps_near_the_boundary(double alpha, double offset) {
    size_t count[3];
    for (int i = 0; i < 3; i++) {
        subject s;
        make_family(&s, "turok", alpha, acos(1 - 2 * alpha) + (i - 1) * offset, 0);
        count[i] = count_cusps(&s);
        CHECK(lb_shape_has_contact(&s.shape, LB_TOUCHING) == (i == 1), "alpha %g, offset %g", alpha,
              (i - 1) * offset);
        subject_free(&s);
    }
    CHECK(count[0] == 6 && count[1] == 4 && count[2] == 2, "alpha %g, offset %g: %zu %zu %zu", alpha, offset,
          count[0], count[1], count[2]);
}

static void centres_and_bounds(uint64_t *state) {
    enum { N = 20000 };
    subject s;
    make_random(&s, state);
    const lb_curve *curve = s.shape.curve;
    const lb_vec k = lb_random_direction(state);
    size_t minima = 0;
    double slope[3] = {0};
    double least = 2;
    for (int i = 0; i < N + 2; i++) {
        slope[0] = slope[1];
        slope[1] = slope[2];
        lb_mover_phase(&curve->mover, k, (double)i / N, &slope[2]);
        minima += i > 1 && slope[1] < slope[0] && slope[1] <= slope[2];
        least = lb_min(least, sqrt(2 * slope[2]));
    }
    LB_OWNED lb_centers centers = {0};
    CHECK(lb_centers_find(&curve->mover, k, &centers) && centers.count == minima, "%zu centres against %zu",
          centers.count, minima);
    const double distance = lb_curve_distance(curve, k, 0, 1e-3);
    const double mode = floor(pow(1e4, lb_random(state)));
    CHECK(distance <= least && distance > 0.9 * least - 2e-3, "distance %g against %g", distance, least);
    const double from_disc = lb_curve_distance(curve, k, 0.3, 1e-3);
    CHECK(from_disc == lb_max(distance - 0.3, 0), "%g from a disc, and %g from its centre", from_disc,
          distance);
    const lb_result r = compute(&s, settings_for(LB_CONTOUR), mode * curve->repeat, k);
    CHECK(lb_faint_length(r.side->value) <= exp(-lb_curve_depth(curve, mode, distance)),
          "the bound at m = %g", mode);
    subject_free(&s);
}

int main(void) {
    uint64_t state = 9;
    the_cusp_constant();
    for (int n = 0; n < cases(300); n++) {
        cusps_are_all_found(&state);
        centres_and_bounds(&state);
    }
    for (int n = 0; n < 20; n++)
        cusps_near_the_boundary(0.03 + 0.048 * n, pow(10, -2 - n % 7));
    return failures != 0;
}
