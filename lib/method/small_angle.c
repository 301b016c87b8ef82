/* Appendices F and H: the multipoint form about the nearest centre, to lowest order in the angle
 * between k and the tangent there. The cubic term is then |a''|^2 / 6, and phase' is angle^2 / 2. */
#include "method/method.h"

int lb_run_small_angle(const lb_task *task, lb_report *report) {
    lb_centers *centers = &task->scratch->centers;
    if (!lb_centers_find(&task->curve->mover, task->k, centers))
        return LB_NO_MEMORY(report);

    const lb_center *c = centers->count ? centers->item : NULL;
    for (size_t n = 1; n < centers->count; n++)
        if (centers->item[n].phase[1] < c->phase[1])
            c = &centers->item[n];

    for (size_t n = 0; n < task->count; n++) {
        const double rate = LB_TAU * task->modes[n];
        const double cubic = c ? rate * lb_dot(c->jet[2], c->jet[2]) / 6 : 0;
        task->out[n].flag = cubic < 1 ? LB_FLAG_FLAT : LB_FLAG_OK;
        if (!c)
            continue;

        double complex integral[2];
        lb_cubic_integrals(lb_max(cubic, 1), rate * lb_square(lb_angle(task->k, c->jet[1])) / 2, integral);

        const double complex turn = lb_center_turn(c, task->k, task->modes[n]);
        for (int i = 0; i < 3; i++)
            task->out[n].value[i] =
                turn * (lb_component(c->jet[1], i) * integral[0] + lb_component(c->jet[2], i) * integral[1]);
    }

    return LB_OK;
}
