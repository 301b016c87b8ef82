#include "sky/projection.h"

#include "loop/mover.h"

void lb_projection_box(const lb_projection *p, double box[4]) {
    const double boxes[3][4] = {
        {-2, -1, 2, 1}, {0, 0, LB_TAU, M_PI}, {-p->radius, -p->radius, p->radius, p->radius}};
    for (int i = 0; i < 4; i++)
        box[i] = boxes[p->kind][i];
}

static double mollweide_excess(const void *height, double angle, double *slope) {
    *slope = 2 + 2 * cos(2 * angle);
    return 2 * angle + sin(2 * angle) - M_PI * *(const double *)height;
}

bool lb_project_to_plane(const lb_projection *p, lb_vec k, double *x, double *y) {
    if (p->kind == LB_THETA_PHI) {
        *x = lb_phi(k), *y = lb_theta(k);
    } else if (p->kind == LB_MOLLWEIDE) {
        const double angle = lb_solve_increasing(mollweide_excess, &k.z, -M_PI_2, M_PI_2, k.z);
        *x = 2 * atan2(k.y, k.x) / M_PI * cos(angle), *y = sin(angle);
    } else {
        const double u = lb_dot(k, p->centre.u);
        const double v = lb_dot(k, p->centre.v);
        const double angle = lb_angle(k, p->centre.k);
        const double stretch = angle / (hypot(u, v) + LB_TINY);
        *x = u * stretch, *y = v * stretch;
        return angle < 3 && fabs(*x) <= p->radius && fabs(*y) <= p->radius;
    }

    return true;
}

bool lb_project_to_sky(const lb_projection *p, double x, double y, lb_vec *k) {
    if (p->kind == LB_THETA_PHI) {
        *k = lb_frame_at(y, x).k;
    } else if (p->kind == LB_MOLLWEIDE) {
        if (x * x / 4 + y * y >= 1)
            return false;
        const double angle = asin(y);
        *k = lb_frame_at(acos((2 * angle + sin(2 * angle)) / M_PI), M_PI * x / (2 * cos(angle))).k;
    } else {
        const double angle = hypot(x, y) + LB_TINY;
        const double shrink = sin(angle) / angle;
        *k = lb_step(lb_step(lb_scale(cos(angle), p->centre.k), x * shrink, p->centre.u), y * shrink,
                     p->centre.v);
    }

    return true;
}
