/* The routes that keep values side by side, on every vector path, against those that take one at a time. */
#include "check.h"
#include "flux/flux.h"
#include "flux/flux_kernel.h"

enum { DIRECTIONS = 203 };

static void directions_match_libm(lb_simd path, uint64_t *state) {
    double theta[DIRECTIONS];
    double phi[DIRECTIONS];
    for (int d = 0; d < DIRECTIONS; d++) { /* the first ones are where the quadrants meet */
        theta[d] = d < 25 ? M_PI_4 * (d % 5) : M_PI * lb_random(state);
        phi[d] = d < 25 ? M_PI_4 * (d - 8) : LB_TAU * (3 * lb_random(state) - 1);
    }

    lb_vec k[DIRECTIONS];
    lb_directions(lb_kernels_for(path), theta, phi, DIRECTIONS, k);
    for (int d = 0; d < DIRECTIONS; d++) {
        const lb_vec plain = {sin(theta[d]) * cos(phi[d]), sin(theta[d]) * sin(phi[d]), cos(theta[d])};
        CHECK(lb_distance(k[d], plain) < 2 * DBL_EPSILON, "path %d: %g", path, lb_distance(k[d], plain));
    }
}

typedef struct {
    lb_simd path;
    double mode;
    const lb_vec *k;
    const lb_result *plain; /* by the trapezoid rule on the real axis */
    size_t lit, dark;
} comparison;

static void compare_lit(void *context, const lb_served_lanes *lanes) {
    comparison *c = context;
    lb_integral_columns columns = {0};
    for (int side = 0; side < 2; side++)
        for (int i = 0; i < LB_ALL_VALUES; i++) {
            columns.re[side][i] = lanes->side[side].sums.re[i];
            columns.im[side][i] = lanes->side[side].sums.im[i];
        }

    double mode[LB_LANES];
    for (int lane = 0; lane < LB_LANES; lane++)
        mode[lane] = c->mode;
    double power[LB_LANES];
    double ldot[3][LB_LANES];
    lb_flux_kernels_for(c->path)->power(&columns, lanes->k, mode, power);
    lb_flux_kernels_for(c->path)->ldot(&columns, lanes->k, mode, ldot);

    for (int lane = 0; lane < lanes->k->count; lane++, c->lit++) {
        const size_t d = lanes->first + (size_t)lane;
        const lb_result *plain = &c->plain[d];
        const double allowed = lanes->power->power_err[lane] + plain->power_err;
        CHECK(fabs(lanes->power->power[lane] - plain->power) <= allowed, "path %d, m = %g", c->path, c->mode);
        CHECK(fabs(power[lane] - plain->power) <= allowed, "path %d, m = %g", c->path, c->mode);

        const lb_vec torque = lb_flux_ldot(plain->side[0].value, plain->side[1].value, c->k[d], c->mode);
        const double apart = lb_distance(torque, (lb_vec){ldot[0][lane], ldot[1][lane], ldot[2][lane]});
        CHECK(apart < 1e-10, "path %d, m = %g: Ldot is off by %g", c->path, c->mode, apart);
    }
}

static void compare_dark(void *context, size_t first, size_t count, double most_power) {
    comparison *c = context;
    for (const lb_result *plain = c->plain + first; plain < c->plain + first + count; plain++, c->dark++)
        CHECK(plain->power - plain->power_err <= most_power, "%g is called under %g", plain->power,
              most_power);
}

static int compare_lanes(void *context, const lb_served_lanes *lanes, lb_report *unused) {
    (void)unused;
    if (lanes->k)
        compare_lit(context, lanes);
    else
        compare_dark(context, lanes->first, lanes->count, lanes->most_power);
    return LB_OK;
}

/* An arc from the minus tangent curve to the far side of the sky, where only the second bound on the damping
 * drops points. */
static void lay_arc(const subject *s, uint64_t *state, lb_vec k[DIRECTIONS]) {
    const lb_vec start = near_curve(s, lb_random(state), 0, state);
    const lb_vec axis = lb_unit(lb_cross(start, lb_random_direction(state)));
    for (int d = 0; d < DIRECTIONS; d++)
        k[d] = lb_unit(lb_rotate(start, axis, M_PI * d / DIRECTIONS));
}

static void lanes_match_the_real_axis(comparison *c, uint64_t *state) {
    static lb_result plain[DIRECTIONS];
    subject s;
    make_random(&s, state);
    lb_vec k[DIRECTIONS];
    lay_arc(&s, state, k);
    c->k = k;
    c->plain = plain;
    c->mode = s.shape.lattice * floor(pow(500, lb_random(state)));

    lb_engine *engine;
    lb_settings settings = settings_for(LB_DIRECT);
    settings.top_mode = c->mode;
    must(lb_engine_create(&engine, &s.shape, &settings, &report));
    must(lb_engine_run(engine, &(lb_grid){&c->mode, 1, k, DIRECTIONS, plain}, &report));
    lb_engine_destroy(&engine);

    settings.method = LB_AUTO;
    settings.goal = LB_OF_PEAK_DARK;
    settings.whole_skies = lb_random(state) < 0.5;
    for (c->path = LB_SIMD_PORTABLE; c->path <= lb_simd_best(); c->path++) {
        size_t served;
        settings.simd = c->path;
        must(lb_engine_create(&engine, &s.shape, &settings, &report));
        must(lb_engine_run_lanes(engine, c->mode, k, DIRECTIONS, &(lb_lanes_receiver){compare_lanes, c},
                                 &served, &report));
        lb_engine_destroy(&engine);
        CHECK(served == DIRECTIONS, "path %d, m = %g: only %zu are served", c->path, c->mode, served);
    }

    c->k = NULL;
    subject_free(&s);
}

int main(void) {
    uint64_t state = 16;
    for (lb_simd path = LB_SIMD_PORTABLE; path <= lb_simd_best(); path++)
        directions_match_libm(path, &state);

    comparison c = {0};
    for (int n = 0; n < cases(200); n++)
        lanes_match_the_real_axis(&c, &state);
    CHECK(c.lit > 1000 && c.dark > 100, "only %zu lit and %zu dark", c.lit, c.dark);
    return failures != 0;
}
