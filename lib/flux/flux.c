#include "flux/flux.h"

#include "flux/flux_kernel.h"

extern const lb_flux_kernels lb_flux_kernels_portable, lb_flux_kernels_avx2, lb_flux_kernels_avx512;

const lb_flux_kernels *lb_flux_kernels_for(lb_simd path) {
    static const lb_flux_kernels *const paths[] = {LB_EACH_PATH(lb_flux_kernels)};
    return paths[path];
}

lb_vec lb_flux_torque(double complex along_e, double complex along_conj_e, double helicity,
                      const lb_frame *frame) {
    return lb_step(lb_scale(creal(along_e + along_conj_e) / (8 * M_PI), frame->v),
                   -helicity * cimag(along_e - along_conj_e) / (8 * M_PI), frame->u);
}

/* One lane of the kernel. */
lb_vec lb_flux_ldot(const double complex *minus, const double complex *plus, lb_vec k, double mode) {
    const double complex *const value[2] = {minus, plus};
    double re[2][LB_ALL_VALUES][LB_LANES] = {{{0}}};
    double im[2][LB_ALL_VALUES][LB_LANES] = {{{0}}};
    lb_integral_columns columns = {.first = 0};

    for (int side = 0; side < 2; side++)
        for (int i = 0; i < LB_ALL_VALUES; i++) {
            re[side][i][0] = creal(value[side][i]);
            im[side][i][0] = cimag(value[side][i]);
            columns.re[side][i] = re[side][i];
            columns.im[side][i] = im[side][i];
        }

    const lb_lanes lanes = {{k.x}, {k.y}, {k.z}, 1};
    double ldot[3][LB_LANES];
    lb_flux_kernels_portable.ldot(&columns, &lanes, (const double[LB_LANES]){mode, mode}, ldot);
    return (lb_vec){ldot[0][0], ldot[1][0], ldot[2][0]};
}

lb_rates lb_flux_rates(const lb_result *result, lb_vec k, double mode, double lever) {
    lb_rates rates = {0};
    if (result->flag != LB_FLAG_DARK) {
        const lb_vec ldot = lb_flux_ldot(result->side[0].value, result->side[1].value, k, mode);
        rates = lb_rates_along(k, result->power, ldot);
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
