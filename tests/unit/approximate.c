/* How the paper's approximations converge, in I and in M. */
#include "check.h"

static double relative_error(const subject *s, lb_settings settings, double mode, lb_vec k, int side,
                             int first, int last) {
    const lb_result exact = compute(s, settings_for(LB_CONTOUR), mode, k);
    const lb_result other = compute(s, settings, mode, k);
    CHECK(other.side[side].err >= gap(&exact.side[side], &other.side[side], 0, 3) - exact.side[side].err,
          "the stated error of %s", lb_method_of(settings.method)->name);
    return gap(&exact.side[side], &other.side[side], first, last) /
           gap(&exact.side[side], &(lb_integral){0}, first, last);
}

int main(void) {
    subject s;
    make_family(&s, "turok", 0.1, 0.9, 0);
    const lb_vec k = lb_frame_at(0.7, 1.2).k;
    for (int first = 0, last = 3; first < 4; first += 3, last = 12) {
        for (int order = 0; order < 3; order++) {
            lb_settings settings = settings_for(LB_ASYMPTOTIC);
            settings.options.order = order;
            const double slope = log2(relative_error(&s, settings, 16000, k, LB_MINUS, first, last) /
                                      relative_error(&s, settings, 8000, k, LB_MINUS, first, last));
            CHECK(fabs(slope + order + 1) < 0.03, "order %d falls as m^%g", order, slope);
        }
        /* Exponential in c: equal steps in c give equal factors. */
        double error[3];
        for (int i = 0; i < 3; i++) {
            lb_settings settings = settings_for(LB_FFT);
            settings.options = (lb_method_options){.fft_points = 64, .oversampling = 8 * (int64_t)(i + 1)};
            error[i] = relative_error(&s, settings, 10, k, LB_MINUS, first, last);
        }
        CHECK(error[1] < error[0] / 10 &&
                  fabs(log(error[2] / error[1]) / log(error[1] / error[0]) - 1) < 0.15,
              "fft: %g %g %g", error[0], error[1], error[2]);

        uint64_t state = 5;
        const lb_vec aligned = near_curve(&s, 0.1, 0, &state);
        const lb_vec close = near_curve(&s, 0.1, 1e-3, &state);
        CHECK(relative_error(&s, settings_for(LB_FFT), 10, aligned, LB_MINUS, first, last) < 1e-2,
              "fft on the tangent curve");
        CHECK(compute(&s, settings_for(LB_FFT), 10, aligned).flag == LB_FLAG_SINGULAR, "its flag");
        CHECK(relative_error(&s, settings_for(LB_MULTIPOINT), 1e9, close, LB_MINUS, first, last) < 2e-3,
              "multipoint near the curve");
        CHECK(compute(&s, settings_for(LB_ASYMPTOTIC), 100, aligned).side[LB_MINUS].flag == LB_FLAG_MERGED,
              "merged saddles are flagged");
        CHECK(first || relative_error(&s, settings_for(LB_SMALL_ANGLE), 1e9, close, LB_MINUS, 0, 3) < 5e-3,
              "small-angle near the curve");
    }
    subject_free(&s);

    uint64_t state = 6;
    for (int n = 0; n < cases(200); n++) {
        make_random(&s, &state);
        const double mode = s.shape.lattice * floor(pow(1e4, lb_random(&state)));
        const lb_vec direction = near_curve(&s, lb_random(&state), 0.3 * lb_random(&state), &state);
        const lb_result bessel = compute(&s, settings_for(LB_BESSEL), mode, direction);
        const lb_result direct = compute(&s, settings_for(LB_DIRECT), mode, direction);
        for (int side = 0; side < 2; side++) {
            CHECK(gap(&bessel.side[side], &direct.side[side], 0, 12) < 1e-11, "bessel, case %d: %g", n,
                  gap(&bessel.side[side], &direct.side[side], 0, 12));
            CHECK(bessel.side[side].method == (s.shape.curve[side].mover.count == 1 ? LB_BESSEL : LB_AUTO),
                  "case %d", n);
        }
        subject_free(&s);
    }
    return failures != 0;
}
