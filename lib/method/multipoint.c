/* The paper's multipoint method (Section III C): a cubic phase and a linear prefactor about every centre. */
#include <gsl/gsl_sf_airy.h>

#include "method/method.h"

/* Ai(x) is below 1e-290 beyond this. */
static const double AIRY_UNDERFLOW = 100;
/* A third derivative of the phase below this is 0 within the error of the centre's place. */
static const double FLAT_CUBIC = 1e-7;

/* Airy functions stand for Appendix B's Bessel forms, which have a wrong sign for p < 0. */
void lb_cubic_integrals(double cubic, double linear, double complex out[2]) {
    const double width = 1 / cbrt(3 * cubic);
    const double x = linear * width;
    if (x > AIRY_UNDERFLOW) {
        out[0] = 0;
        out[1] = 0;
        return;
    }

    out[0] = LB_TAU * width * gsl_sf_airy_Ai(x, GSL_PREC_DOUBLE);
    out[1] = lb_complex(0, -LB_TAU * width * width * gsl_sf_airy_Ai_deriv(x, GSL_PREC_DOUBLE));
}

void lb_multipoint_at(const lb_centers *centers, lb_vec k, double mode, int values, lb_integral *out) {
    out->method = LB_MULTIPOINT;
    out->flag = centers->count ? LB_FLAG_OK : LB_FLAG_FLAT;
    for (size_t n = 0; n < centers->count; n++) {
        const lb_center *c = &centers->item[n];
        /* The quadratic term is 0 at a centre. A cubic below 1 would spread the centre over more than
         * the whole string, and at 0 the integral diverges; it is held at 1. */
        const double cubic = LB_TAU * mode * c->phase[3] / 6;

        if (cubic < 1 || c->phase[3] < FLAT_CUBIC)
            out->flag = LB_FLAG_FLAT;
        double complex integral[2];
        lb_cubic_integrals(lb_max(cubic, 1), LB_TAU * mode * c->phase[1], integral);

        double value[LB_ALL_VALUES];
        double slope[LB_ALL_VALUES];
        double product[LB_ALL_VALUES];
        lb_real_prefactors(c->jet[0], c->jet[1], value);
        lb_real_prefactors(c->jet[0], c->jet[2], slope);
        lb_real_prefactors(c->jet[1], c->jet[1], product);

        const double complex turn = lb_center_turn(c, k, mode);
        for (int i = 0; i < values; i++)
            out->value[i] +=
                turn * (value[i] * integral[0] + (slope[i] + (i < 3 ? 0 : product[i])) * integral[1]);
    }
}

int lb_run_multipoint(const lb_task *task, lb_report *report) {
    if (!lb_centers_find(&task->curve->mover, task->k, &task->scratch->centers))
        return LB_NO_MEMORY(report);
    for (size_t i = 0; i < task->count; i++)
        lb_multipoint_at(&task->scratch->centers, task->k, task->modes[i], task->values, &task->out[i]);
    return LB_OK;
}
