#include "force/shaken.h"

#include "force/polygon_total.h"

/* The polygon is shaken by this angle before its force is found. It is shaken again, four times harder, if
 * the crossings fail their check or the rounding is over MOST_ROUNDING of P. A larger angle is an error in
 * the force, and a smaller one loses digits where segments are parallel. */
static const double SHAKE = 1e-7;
static const double MOST_ROUNDING = 2e-4;
enum { MOST_SHAKES = 5 };

int lb_force_on_polygon(const lb_loop *polygon, const lb_force_settings *settings, lb_force *force,
                        lb_rates *radiated, lb_report *report) {
    for (uint64_t attempt = 0; attempt < MOST_SHAKES; attempt++) {
        LB_SCOPED(lb_loop_free) lb_loop shaken = {0};
        if (!lb_loop_copy(&shaken, polygon))
            return LB_NO_MEMORY(report);
        LB_TRY(lb_polygon_shake(&shaken, ldexp(SHAKE, 2 * (int)attempt), attempt, report));

        LB_TRY(lb_force_of_parts(&shaken, settings, 0, lb_force_parts(&shaken), true, force, report));
        *radiated = lb_rates_of_force(&shaken, force);
        if (!force->miscounted && radiated->power_err < MOST_ROUNDING * radiated->power)
            return LB_OK;
    }
    return LB_FAIL(report,
                   "the force is lost in rounding: the loop is collapsing, or part of it moves at the "
                   "speed of light");
}
