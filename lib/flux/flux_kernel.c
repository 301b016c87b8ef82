#include "flux/flux_kernel.h"

#include "flux/pack_torque.h"
#include "integral/pack_power.h"
#include "loop/loop.h"

/* A complex vector. */
typedef struct {
    lb_pack3 re, im;
} wave3;

/* Three values, from the first on. */
LB_INLINE wave3 load(const lb_integral_columns *from, int side, int first, int lane) {
    const size_t at = from->first + (size_t)lane;
    const double *const *re = from->re[side];
    const double *const *im = from->im[side];
    return (wave3){lb_pack3_load(re[first], re[first + 1], re[first + 2], at),
                   lb_pack3_load(im[first], im[first + 1], im[first + 2], at)};
}

static void power(const lb_integral_columns *from, const lb_lanes *lanes, const double mode[LB_LANES],
                  double *out) {
    for (int lane = 0; lane < lanes->count; lane += LB_WIDTH) {
        const lb_pack3 k = lb_pack3_load(lanes->x, lanes->y, lanes->z, (size_t)lane);
        const wave3 minus = load(from, LB_MINUS, 0, lane);
        const wave3 plus = load(from, LB_PLUS, 0, lane);

        lb_pack_store(out + lane,
                      lb_pack_power(lb_pack_helical_sizes(minus.re, minus.im, k),
                                    lb_pack_helical_sizes(plus.re, plus.im, k), lb_pack_load(mode + lane)));
    }
}

LB_INLINE lb_wave project(wave3 a, lb_pack3 axis) {
    return (lb_wave){lb_pack3_dot(a.re, axis), lb_pack3_dot(a.im, axis)};
}

/* The vector M^ij axis^j. */
LB_INLINE wave3 contract(const lb_integral_columns *from, int side, lb_pack3 axis, int lane) {
    const lb_wave x = project(load(from, side, 3, lane), axis);
    const lb_wave y = project(load(from, side, 6, lane), axis);
    const lb_wave z = project(load(from, side, 9, lane), axis);
    return (wave3){{x.re, y.re, z.re}, {x.im, y.im, z.im}};
}

typedef struct {
    lb_pack3 k, u, v;
    lb_pack rate; /* 2 pi m */
} view;

static void find_amplitudes(const lb_integral_columns *from, int side, const view *at, int lane,
                            lb_pack_amplitudes out[2]) {
    const wave3 current = load(from, side, 0, lane);
    const wave3 on_u = contract(from, side, at->u, lane);
    const wave3 on_v = contract(from, side, at->v, lane);
    const lb_wave uu = project(on_u, at->u);
    const lb_wave uv = project(on_v, at->u);
    const lb_wave vu = project(on_u, at->v);
    const lb_wave vv = project(on_v, at->v);
    const lb_wave trace = lb_wave_plus_i_times(lb_wave_plus(uu, vv), -2 / at->rate, project(current, at->k));

    for (int helicity = 0; helicity < 2; helicity++) {
        const lb_pack sign = (lb_pack){0} + (helicity == 0 ? 1 : -1);
        out[helicity].current = lb_wave_plus_i_times(project(current, at->u), sign, project(current, at->v));
        out[helicity].moment = lb_wave_plus_i_times(lb_wave_minus(uu, vv), sign, lb_wave_plus(uv, vu));
        out[helicity].mixed = lb_wave_plus_i_times(trace, sign, lb_wave_minus(vu, uv));
    }
}

static void ldot(const lb_integral_columns *from, const lb_lanes *lanes, const double mode[LB_LANES],
                 double out[3][LB_LANES]) {
    for (int lane = 0; lane < lanes->count; lane += LB_WIDTH) {
        view at = {lb_pack3_load(lanes->x, lanes->y, lanes->z, (size_t)lane),
                   .rate = LB_TAU * lb_pack_load(mode + lane)};
        lb_pack3_frame(at.k, &at.u, &at.v);

        lb_pack_amplitudes minus[2];
        lb_pack_amplitudes plus[2];
        find_amplitudes(from, LB_MINUS, &at, lane, minus);
        find_amplitudes(from, LB_PLUS, &at, lane, plus);

        lb_pack_torque torque = {{0}, {0}};
        for (int helicity = 0; helicity < 2; helicity++)
            lb_pack_add_torque(&torque, minus[helicity], plus[helicity], helicity);
        lb_pack_store_torque(torque, at.rate * at.rate * (M_1_PI / 4), at.u, at.v, out, lane);
    }
}

extern const lb_flux_kernels LB_ON_PATH(lb_flux_kernels);
const lb_flux_kernels LB_ON_PATH(lb_flux_kernels) = {power, ldot};
