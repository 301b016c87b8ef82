/* Method `auto` where nothing needs repair, which is nearly everywhere on a map or in a sum. */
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
    const lb_lanes_taker *taker;
    size_t served;
} checker;

static bool check_lit(void *context, size_t first, const lb_lanes *k, const lb_lane_integrals side[2]) {
    checker *c = context;
    const lb_engine *engine = c->engine;
    lb_lit_lanes lit = {first, k, side};
    engine->exact.kernels->power(side, k, c->mode, lb_fringe_share(engine), &lit.power);

    for (int lane = 0; lane < k->count; lane++) {
        const double allowed = lb_max(c->allowed, engine->settings.tolerance * lit.power.power[lane]);
        if (!(lit.power.power_err[lane] <= allowed))
            return false;
    }

    c->taker->lit(c->taker->context, &lit);
    c->served += (size_t)k->count;
    return true;
}

static void pass_dark(void *context, size_t first, size_t count, double most_power) {
    checker *c = context;
    c->taker->dark(c->taker->context, first, count, most_power);
    c->served += count;
}

int lb_engine_run_lanes(lb_engine *engine, double mode, const lb_vec *k, size_t count,
                        const lb_lanes_taker *taker, size_t *served, lb_report *report) {
    *served = 0;
    if (engine->settings.method != LB_AUTO || engine->settings.goal < LB_OF_PEAK_DARK)
        return LB_OK;

    checker c = {engine, mode, .taker = taker};
    double floor;
    LB_TRY(lb_allowed_error(engine, mode, &c.allowed, report));
    LB_TRY(lb_engine_floor(engine, mode, &floor, report));

    if (!lb_exact_lanes(&engine->exact, mode, most_rounding(&engine->settings), k, count, floor,
                        &(lb_exact_taker){check_lit, pass_dark, &c}))
        return LB_NO_MEMORY(report);
    *served = c.served;
    return LB_OK;
}
