/* A smooth loop's total from its light cones: against sums over the sky and the modes, which share nothing
 * with it, and against known laws. */
#include "force/light_cone.h"
#include "check.h"
#include "force/peaked.h"

static lb_rates total_on_path(const subject *s, double tolerance, lb_simd simd, int threads) {
    lb_rates total;
    const lb_light_cone_request request = {&s->shape, tolerance, INFINITY, simd, threads};
    must(lb_light_cone_total(&request, &total, &report));
    return total;
}

static lb_rates total_of(const subject *s, double tolerance) {
    return total_on_path(s, tolerance, lb_simd_best(), 2);
}

static void check_same(const lb_rates *a, const lb_rates *b, const char *what) {
    for (lb_quantity quantity = 0; quantity < LB_QUANTITIES; quantity++)
        CHECK(lb_rates_distance(a, b, quantity) <= lb_rates_error(a, quantity) + lb_rates_error(b, quantity),
              "%s, quantity %d: off by %g", what, quantity, lb_rates_distance(a, b, quantity));
}

/* Turned and moved, so that every component counts. Burden's loops repeat themselves in three ways. */
static void agrees_with_the_spectrum(void) {
    static const struct {
        const char *family;
        double a, b, c;
    } loops[] = {{"burden", 1, 1, 2}, {"vv", 0.3, 1, 0},   {"turok", 0.15, -2.26, 0}, {"vv", 0.55, 4, 0},
                 {"burden", 2, 3, 1}, {"burden", 2, 4, 2}, {"burden", 3, 1, 0.7},     {"turok", 0.4, 0, 0},
                 {"vv", 0.1, 2.5, 0}, {"turok", 0.6, 3, 0}};
    uint64_t state = 21;

    for (int i = 0; i < cases(LB_COUNT(loops)); i++) {
        subject s = {0};
        must(lb_family_build(lb_family_find(loops[i].family), (double[]){loops[i].a, loops[i].b, loops[i].c},
                             &s.loop, &report));
        must(lb_loop_rotate(&s.loop, lb_random_direction(&state), 1, &report));
        must(lb_loop_move(&s.loop, lb_random_direction(&state), &report));
        must(lb_shape_init(&s.shape, &s.loop, &report));

        lb_rates by_modes;
        must(lb_radiated_bins(&s.loop, 1, (double[]){1, 10}, &(lb_options){1e-6}, &(lb_rates){0}, &by_modes,
                              &report));
        const lb_rates total = total_of(&s, 1e-6);
        check_same(&total, &by_modes, loops[i].family);
        CHECK(lb_rates_worst_error(&total, lb_lever_arm(&s.loop)) < 1e-6 * total.power, "loop %d", i);
        subject_free(&s);
    }
}

/* Near the rod P_m is r / m up to m of about psi^-3, so P grows by 3 r for each e-folding of psi. The rod's
 * own modes give r, as the limit of m P_m in powers of m^(-2/3). And |Ldot| = P / 2 pi there. */
static void grows_as_the_rod_diverges(void) {
    subject s;
    make_family(&s, "burden", 1, 1, 0);
    lb_rates mode[2];
    must(lb_radiated_modes(&s.loop, 2, (int64_t[]){1000000, 8000000}, &(lb_options){1e-7}, mode, &report));
    const double rate = (4 * 8e6 * mode[1].power - 1e6 * mode[0].power) / 3;
    subject_free(&s);

    lb_rates total[2];
    for (int i = 0; i < 2; i++) {
        make_family(&s, "burden", 1, 1, 1e-4 * exp(-i));
        total[i] = total_of(&s, 1e-6);
        subject_free(&s);
    }
    const double growth = total[1].power - total[0].power;
    CHECK(fabs(growth - 3 * rate) < 2e-3, "%.9g against %.9g", growth, 3 * rate);
    CHECK(fabs(LB_TAU * lb_rates_size(&total[1], LB_QUANTITY_LDOT) / total[1].power - 1) < 1e-6, "Ldot");
}

/* Once curves that touched have parted, P falls as the root of their distance. */
static void follows_curves_that_part(void) {
    double power[3];
    const double offset[3] = {0, 1e-11, 1e-7};
    for (int i = 0; i < 3; i++) {
        subject s;
        make_family(&s, "turok", 0.5, M_PI / 2 + offset[i], 0);
        power[i] = total_of(&s, 1e-6).power;
        subject_free(&s);
    }
    const double ratio = (power[0] - power[2]) / (power[0] - power[1]);
    CHECK(fabs(ratio - 100) < 5, "%g", ratio);
}

static void is_the_same_on_every_path(void) {
    subject s;
    make_family(&s, "vv", 0.2, 1, 0);
    const lb_rates portable = total_on_path(&s, 1e-2, LB_SIMD_PORTABLE, 1);
    for (lb_simd path = LB_SIMD_PORTABLE; path <= lb_simd_best(); path++) {
        const lb_rates total = total_on_path(&s, 1e-2, path, 3);
        const double distance = lb_rates_worst_distance(&total, &portable, 1);
        CHECK(distance <= (path == LB_SIMD_PORTABLE ? 0 : 1e-8), "%s: %g", lb_simd_name(path), distance);
    }

    const lb_light_cone_request hurried = {&s.shape, 1e-9, 0.01, lb_simd_best(), 2};
    CHECK(lb_light_cone_total(&hurried, &(lb_rates){0}, &report) == LB_FAILED, "it kept to no time limit");
    subject_free(&s);
}

static int log_of_a_chord(void *context, lb_peaked_panel *panel, lb_report *unused) {
    (void)unused;
    const lb_peak *peak = context;
    for (int i = 0; i < LB_PEAKED_NODES; i++) {
        const double chord = hypot(sin(M_PI * (panel->x[i] - peak->place)), sinh(M_PI * peak->width));
        panel->value[i] = (lb_rates){.power = log(2 * chord)};
    }
    return LB_OK;
}

/* The mean of log |2 sin(pi (x + i width))| is pi width, by Jensen's formula. */
static void integrates_known_peaks(void) {
    const lb_peaked_rule rule = lb_peaked_rule_make();
    uint64_t state = 22;
    for (int i = 0; i < 500; i++) {
        lb_peak peak = {lb_random(&state), i % 5 ? pow(10, -9 * lb_random(&state)) : 0};
        const double allowed = pow(10, -2 - 7 * lb_random(&state));
        const lb_peaked_function f = {&rule, 0.15, log_of_a_chord, &peak, LB_OUTER_TRUSTED_DECAYS};

        lb_peak told[] = {peak, {lb_random(&state), 0.1}, {peak.place + 1, 0.1}};
        lb_rates sum = {0};
        must(lb_peaked_period(&f, told, LB_COUNT(told), 1, allowed, &sum, &report));
        CHECK(fabs(sum.power - M_PI * peak.width) <= sum.power_err + 1e-14 && sum.power_err < 2 * allowed,
              "width %g, allowed %g: off by %g, stated %g", peak.width, allowed,
              sum.power - M_PI * peak.width, sum.power_err);
    }
}

int main(void) {
    integrates_known_peaks();
    is_the_same_on_every_path();
    agrees_with_the_spectrum();
    if (!getenv("LOOPBEAM_SANITIZED")) {
        grows_as_the_rod_diverges();
        follows_curves_that_part();
    }
    return failures != 0;
}
