/* In the basis e = u + i v, the paper's formula for the angular momentum needs only four components of
 * the stress tensor and its moment for each helicity. With T = tau_ee and omega = 4 pi m,
 *     Z_e      = conj(T) omega^2 tau_eee
 *     Z_conj e = conj(T) (12 i omega tau_ek - 3 omega^2 tau_{e e conj e})
 * and the other helicity has e and conj e exchanged. tests/unit/flux.c checks this against the formula
 * as printed. */
#include "flux/flux.h"

lb_vec lb_flux_torque(double complex along_e, double complex along_conj_e, double helicity,
                      const lb_frame *frame) {
    return lb_step(lb_scale(creal(along_e + along_conj_e) / (8 * M_PI), frame->v),
                   -helicity * cimag(along_e - along_conj_e) / (8 * M_PI), frame->u);
}

typedef struct {
    double complex k, u, v, uu, uv, vu, vv;
} projection;

static projection project(const double complex *value, const lb_frame *f) {
    const double complex on_u[3] = {lb_project(value + 3, f->u), lb_project(value + 6, f->u),
                                    lb_project(value + 9, f->u)};
    const double complex on_v[3] = {lb_project(value + 3, f->v), lb_project(value + 6, f->v),
                                    lb_project(value + 9, f->v)};
    return (projection){lb_project(value, f->k), lb_project(value, f->u), lb_project(value, f->v),
                        lb_project(on_u, f->u),  lb_project(on_v, f->u),  lb_project(on_u, f->v),
                        lb_project(on_v, f->v)};
}

lb_vec lb_flux_ldot(const double complex *minus, const double complex *plus, const lb_frame *frame,
                    double mode) {
    const projection p[2] = {project(minus, frame), project(plus, frame)};
    const double omega = 2 * LB_TAU * mode;
    lb_vec ldot = {0, 0, 0};

    for (int helicity = -1; helicity < 2; helicity += 2) {
        double complex e[2];
        double complex ee[2];
        double complex mixed[2];

        for (int s = 0; s < 2; s++) {
            e[s] = p[s].u + helicity * lb_times_i(p[s].v);
            ee[s] = p[s].uu - p[s].vv + helicity * lb_times_i(p[s].uv + p[s].vu);
            mixed[s] = p[s].uu + p[s].vv + helicity * lb_times_i(p[s].vu - p[s].uv);
        }

        const double complex weight = conj(e[0] * e[1]) * (omega / 2);
        const double complex along_e = weight * omega * (e[0] * ee[1] + e[1] * ee[0]);
        const double complex along_conj_e = weight * (12 * lb_times_i(e[0] * p[1].k + e[1] * p[0].k) -
                                                      3 * omega * (e[0] * mixed[1] + e[1] * mixed[0]));
        ldot = lb_add(ldot, lb_flux_torque(along_e, along_conj_e, helicity, frame));
    }

    return ldot;
}

double lb_ldot_error(double moment_err, double extent, double mode) {
    /* The lever arm, and the spin's share, which falls with the mode. */
    return moment_err * (4 * extent + 0.5 / cbrt(lb_max(mode, 1)));
}

lb_rates lb_flux_rates(const lb_result *result, const lb_frame *frame, double mode, double lever) {
    lb_rates rates = {0};
    if (result->flag != LB_FLAG_DARK) {
        const lb_vec ldot = lb_flux_ldot(result->side[0].value, result->side[1].value, frame, mode);
        rates = lb_rates_along(frame->k, result->power, ldot);
    }

    rates.power_err = result->power_err;
    rates.pdot_err = result->power_err;
    rates.ldot_err = lever * result->moment_err;
    return rates;
}

lb_amplitudes lb_flux_amplitudes(const double complex *minus, const double complex *plus,
                                 const lb_frame *frame) {
    const double complex u[2] = {lb_project(minus, frame->u), lb_project(plus, frame->u)};
    const double complex v[2] = {lb_project(minus, frame->v), lb_project(plus, frame->v)};
    return (lb_amplitudes){2 * (u[0] * u[1] - v[0] * v[1]), 2 * (u[0] * v[1] + v[0] * u[1])};
}

void lb_flux_stokes(lb_amplitudes h, double mode, double stokes[3]) {
    const double factor = LB_TAU * mode * mode;
    stokes[0] = factor * (lb_abs2(h.plus) - lb_abs2(h.cross));
    stokes[1] = 2 * factor * creal(conj(h.plus) * h.cross);
    stokes[2] = 2 * factor * cimag(conj(h.plus) * h.cross);
}

double lb_lever_arm(const lb_loop *loop) {
    return lb_max(1, lb_ldot_error(1, lb_loop_extent(loop), 1));
}
