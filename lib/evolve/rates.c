#include "evolve/rates.h"

#include "evolve/plan.h"
#include "force/shaken.h"

int lb_rates_of_segments(const lb_loop *loop, const lb_evolve_options *given, lb_rate_rows *rows,
                         lb_report *report) {
    lb_evolve_options options;
    lb_force_settings settings;
    LB_TRY(lb_evolve_options_settle(given, &options, &settings, report));
    options.keep_segments = true;

    LB_SCOPED(lb_loop_free) lb_loop polygon = {0};
    LB_TRY(lb_first_polygon(loop, &options, &polygon, report));
    const size_t count[2] = {polygon.mover[LB_MINUS].count, polygon.mover[LB_PLUS].count};
    if (lb_force_seconds(count) > LB_LONGEST_EVOLUTION)
        return LB_REFUSE(report,
                         "the force on %zu and %zu segments would take about %.2g seconds of one core, over "
                         "the limit of %.0f",
                         count[LB_MINUS], count[LB_PLUS], lb_force_seconds(count), LB_LONGEST_EVOLUTION);

    LB_SCOPED(lb_force_free) lb_force force = {0};
    lb_rates radiated;
    LB_TRY(lb_force_on_polygon(&polygon, &settings, &force, &radiated, report));

    for (int side = 0; side < 2; side++)
        for (size_t i = 0; i < count[side]; i++) {
            const lb_four_vector mean =
                lb_four_scale(1 / polygon.mover[side].segment[i].length, force.on[side][i].plain);
            const lb_rate_row row = {side, (int32_t)i + 1, {mean.t, mean.x.x, mean.x.y, mean.x.z}};
            if (!LB_PUSH(rows, row))
                return LB_NO_MEMORY(report);
        }
    return LB_OK;
}
