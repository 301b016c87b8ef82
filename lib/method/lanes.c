/* The method `auto` for eight directions at a time. It serves while every value meets the tolerance, which is
 * nearly everywhere on a map or in a sum. */
#include "method/engine.h"
#include "method/engine_parts.h"

/* Plane waves may use these shares of the tolerance for their rounding. In a sum it counts in the beam's
 * skirts too, and the rings take most of the tolerance. */
static const double ROUNDING_IN_A_MAP = 0.3;
static const double ROUNDING_IN_A_SUM = 0.04;

static double most_rounding(const lb_settings *settings) {
    if (!settings->whole_skies)
        return 0;
    return settings->tolerance * (settings->goal == LB_OF_SUM ? ROUNDING_IN_A_SUM : ROUNDING_IN_A_MAP);
}

typedef struct {
    const lb_engine *engine;
    double mode, allowed;
    const lb_lanes_receiver *receiver;
    size_t served;
} checker;

/* A value that misses the tolerance ends the run of lanes, and is left to the general engine. */
static int check_lanes(void *context, const lb_exact_lanes_run *run, lb_report *report) {
    (void)report;
    checker *c = context;
    const lb_engine *engine = c->engine;

    lb_lane_power power;
    if (run->k)
        engine->exact.kernels->power(run->side, run->k, c->mode, lb_fringe_share(engine), &power);
    for (size_t lane = 0; run->k && lane < run->count; lane++) {
        const double allowed = lb_max(c->allowed, engine->settings.tolerance * power.power[lane]);
        if (!(power.power_err[lane] <= allowed))
            return LB_DIFFERENT;
    }

    c->served += run->count;
    const lb_served_lanes served = {run->first, run->count, run->k, run->side, &power, run->most_power};
    return LB_SEND(c->receiver, &served);
}

int lb_engine_run_lanes(lb_engine *engine, double mode, const lb_vec *k, size_t count,
                        const lb_lanes_receiver *receiver, size_t *served, lb_report *report) {
    *served = 0;
    if (engine->settings.method != LB_AUTO || engine->settings.goal < LB_OF_PEAK_DARK)
        return LB_OK;

    checker c = {engine, mode, .receiver = receiver};
    double floor;
    LB_TRY(lb_allowed_error(engine, mode, &c.allowed, report));
    LB_TRY(lb_engine_floor(engine, mode, &floor, report));

    if (!lb_exact_lanes(&engine->exact, mode, most_rounding(&engine->settings), k, count, floor,
                        &(lb_exact_receiver){check_lanes, &c}))
        return LB_NO_MEMORY(report);
    *served = c.served;
    return LB_OK;
}
