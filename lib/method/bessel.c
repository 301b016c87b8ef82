/* The closed form for a circular mover (the paper's Appendix E), for any orientation and centre. */
#include <gsl/gsl_sf_bessel.h>

#include "method/method.h"

/* libm's recurrence is exact but costs as much as the order; GSL's uniform expansion takes over. */
static double bessel_j(double order, double x) {
    static const double HIGHEST_RECURRENCE = 3000; /* from here the expansion is good to 1e-11 */
    if (order < HIGHEST_RECURRENCE)
        return jn((int)order, x);
    gsl_sf_result result;
    return x > 0 && gsl_sf_bessel_Jnu_e(order, x, &result) == 0 ? result.val : 0;
}

/* With eta = 2 pi z, the phase is 2 pi m phase = m (eta - r sin(eta + shift)) - 2 pi m k.mean, and the
 * prefactors are sums of exp(i p eta) for |p| <= 2. */
static void circle_at(const lb_mover *circle, lb_vec k, double mode, int values, lb_integral *out) {
    const lb_harmonic *h = circle->harmonic;
    const double c = lb_dot(k, h->cosine);
    const double s = lb_dot(k, h->sine);
    const double shift = atan2(c, s) / LB_TAU;
    const double r = LB_TAU * hypot(c, s);
    const double common =
        -lb_product_fraction(mode, shift) - lb_product_fraction(mode, lb_dot(k, circle->mean));
    double complex wave[5] = {0};
    double complex position[3][3];
    double complex tangent[3][3];

    for (int p = -2; p <= 2; p++)
        if (values > LB_I_VALUES || abs(p) == 1)
            wave[p + 2] = lb_turn(common - p * shift) * bessel_j(mode + p, mode * r);
    for (int i = 0; i < 3; i++) {
        position[2][i] = lb_complex(lb_component(h->cosine, i), -lb_component(h->sine, i)) / 2;
        position[1][i] = lb_component(circle->mean, i);
        position[0][i] = conj(position[2][i]);
        tangent[2][i] = LB_TAU * lb_times_i(position[2][i]);
        tangent[0][i] = conj(tangent[2][i]);
    }

    for (int p = 0; p < 3; p += 2) {
        for (int i = 0; i < LB_I_VALUES; i++)
            out->value[i] += wave[p + 1] * tangent[p][i];

        for (int i = LB_I_VALUES; i < values; i++)
            for (int q = 0; q < 3; q++)
                out->value[i] += wave[p + q] * (tangent[p][i / 3 - 1] * position[q][i % 3]);
    }
}

int lb_run_bessel(const lb_task *task, lb_report *report) {
    (void)report;
    for (size_t i = 0; i < task->count; i++)
        if (task->curve->mover.count == 1) /* at unit speed, one harmonic is a circle */
            circle_at(&task->curve->mover, task->k, task->modes[i], task->values, &task->out[i]);
        else
            task->out[i].method = LB_AUTO;

    return LB_OK;
}
