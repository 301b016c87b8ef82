/* The cusp-centred formula of Blanco-Pillado and Olum (2017), used over the whole sphere as in the
 * paper's Section V D. The angle from the cusp is taken as small however large it is, and the cusps'
 * powers are added. The integrals given are the brightest cusp's, scaled to carry that sum; they have no
 * overall phase and no part along k. */
#include "integral/power.h"
#include "method/method.h"

/* Near the cusp the sky is a plane, in which the tangent curve is a line at distance `offset` from k. */
static void near_cusp(const lb_cusp *cusp, lb_vec k, double mode, lb_integral out[2]) {
    const double angle = lb_angle(cusp->direction, k);
    const double rate = LB_TAU * mode;
    lb_vec axis = lb_cross(cusp->direction, k);
    axis = lb_norm(axis) > 1e-100 ? lb_unit(axis) : lb_unit(cusp->bend[0]);

    for (int side = 0; side < 2; side++) {
        const lb_vec bend = cusp->bend[side];
        const lb_vec normal = lb_unit(lb_cross(cusp->direction, bend));
        const double offset = angle * lb_dot(lb_cross(axis, cusp->direction), normal);
        double complex integral[2];

        lb_cubic_integrals(rate * lb_dot(bend, bend) / 6, rate * offset * offset / 2, integral);
        const lb_vec along = lb_rotate(bend, axis, angle);
        const lb_vec across = lb_rotate(normal, axis, angle);

        for (int i = 0; i < 3; i++)
            out[side].value[i] =
                lb_component(along, i) * integral[1] - offset * lb_component(across, i) * integral[0];
    }
}

int lb_run_single_point(const lb_shape *shape, lb_vec k, double mode, lb_integral out[2], lb_report *report) {
    if (lb_shape_has_contact(shape, LB_STALLED) || lb_shape_has_contact(shape, LB_COINCIDENT))
        return LB_REFUSE(report, "method single-point needs isolated cusps with a'' != 0");
    if (!shape->cusps.count || shape->cusps.item[0].contact == LB_APART)
        return LB_REFUSE(report, "method single-point needs a cusp, and this loop has none");

    double total = 0;
    double brightest = 0;
    for (const lb_cusp *cusp = shape->cusps.item;
         cusp < shape->cusps.item + shape->cusps.count && cusp->contact != LB_APART; cusp++) {
        lb_integral own[2] = {out[0], out[1]};
        near_cusp(cusp, k, mode, own);

        const double power = lb_power(own, k, mode);
        total += power;
        if (power > brightest) {
            brightest = power;
            out[0] = own[0];
            out[1] = own[1];
        }
    }

    for (int i = 0; brightest > 0 && i < 6; i++)
        out[i / 3].value[i % 3] *= sqrt(sqrt(total / brightest));
    return LB_OK;
}
