/* Reads the loop, its rates and its clocks off a trajectory, from within the step in hand. */
#include <stdio.h>

#include "evolve/trajectory.h"
#include "force/polygon_total.h"

/* The errors at a distance into the step, as shares of P. */
static void shares_at(const lb_trajectory *t, double distance, double share[LB_QUANTITIES]) {
    const double size = t->stepper[LB_OWN_MESH].size;
    const double way = size > 0 ? distance / size : 0;
    lb_errors_shares(&t->errors, t->options.tolerance, share);
    for (int q = 0; q < LB_QUANTITIES && size > 0; q++)
        share[q] = (1 - way) * t->share_at_start[q] + way * share[q];
}

/* J = (the integral of a x a' over both movers) / 4 */
static lb_vec angular_momentum(const lb_loop *polygon) {
    lb_vec sum = {0, 0, 0};
    for (const lb_mover *mover = polygon->mover; mover < polygon->mover + 2; mover++)
        for (const lb_segment *s = mover->segment; s < mover->segment + mover->count; s++)
            sum = lb_step(sum, s->length / 4, lb_cross(s->start, s->tangent));
    return sum;
}

static int find_rates(const lb_trajectory *t, double distance, const lb_loop *loop, const lb_evolver *evolver,
                      lb_rates *rates, lb_report *report) {
    LB_TRY(lb_polygon_whole_total(loop, &evolver->force, rates, report));
    if (!(rates->power > rates->power_err))
        return LB_FAIL(report,
                       "the power is lost in rounding: part of the loop moves at nearly the speed of light");

    double share[LB_QUANTITIES];
    shares_at(t, distance, share);
    for (lb_quantity quantity = 0; quantity < LB_QUANTITIES; quantity++)
        lb_rates_add_error(rates, quantity, share[quantity] * rates->power);
    return LB_OK;
}

int lb_trajectory_read(const lb_trajectory *t, double lost, const lb_evolver *evolver, lb_loop *loop,
                       lb_stage_row *stage, lb_report *report) {
    const lb_stepper *own = &t->stepper[LB_OWN_MESH];
    const double distance = lb_clamp(-log1p(-lost) - t->x, 0, t->reach);
    lb_vec velocity;
    LB_TRY(lb_stepper_loop_at(own, distance, loop, &velocity, report));
    snprintf(loop->family, sizeof loop->family, "evolved");
    loop->parameters = 0;
    lb_loop_note(loop, "lost", lost);
    if (!stage)
        return LB_OK;

    *stage = (lb_stage_row){0};
    LB_TRY(find_rates(t, distance, loop, evolver, &stage->rates, report));
    stage->row =
        (lb_evolution_row){.lost = lost,
                           .length = t->cuts ? t->length * exp(-distance) : 1 - lost,
                           .oscillations = t->oscillations + lb_stepper_oscillations(own, distance),
                           .age = lb_trajectory_age_at(t, distance),
                           .power = stage->rates.power,
                           .power_err = stage->rates.power_err,
                           .cuts = t->cuts,
                           .segments = (int64_t)(loop->mover[LB_MINUS].count + loop->mover[LB_PLUS].count)};

    const lb_rest_frame frame = lb_frame_recoiled(&t->frame, velocity);
    const lb_rest_frame rocket_frame = lb_frame_recoiled(&t->rocket_frame, velocity);
    lb_vec_store(stage->row.velocity, lb_frame_velocity(&frame));
    lb_vec_store(stage->rocket, lb_frame_velocity(&rocket_frame));
    lb_vec_store(stage->angular_momentum, angular_momentum(loop));
    return LB_OK;
}
