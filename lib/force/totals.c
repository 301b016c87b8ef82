#include "force/totals.h"

#include "force/crowding.h"

/* The nominal cost of each of a polygon's N- N+ (N- + N+) cells, measured with AVX2. */
static const double SECONDS_FOR_A_CELL = 75e-9;

/* A smooth mover's fewest chords, in all and for each of its harmonics. The extrapolation needs LEVELS
 * doublings of that, and takes EXTRA_LEVELS more at most. */
enum { FEWEST_CHORDS = 16, CHORDS_FOR_A_HARMONIC = 3, LEVELS = 6, EXTRA_LEVELS = 2 };

/* With no tolerance the doubling stops at this error. It takes no extra level that costs more than these
 * nominal seconds. */
static const double CHORDS_TOLERANCE = 1e-8;
static const double DEAREST_EXTRA_LEVEL = 3;

/* With twice the chords at each step, the error h^2 (a + b ln h) + h^4 (c + d ln h) goes by taking out each
 * power twice. This takes out the first `terms` of them, from the values that end with `last`. */
static lb_rates extrapolate(const lb_rates *last, int terms) {
    static const double SHRINKS[] = {4, 4, 16, 16};
    if (terms == 0)
        return *last;

    const double shrink = SHRINKS[terms - 1];
    const lb_rates finer = extrapolate(last, terms - 1);
    const lb_rates coarser = extrapolate(last - 1, terms - 1);
    lb_rates result = {0};
    lb_rates_add(&result, shrink / (shrink - 1), &finer);
    lb_rates_add(&result, -1 / (shrink - 1), &coarser);
    return result;
}

static size_t fewest_chords(const lb_loop *loop) {
    const lb_mover *smooth = &loop->mover[lb_mover_is_smooth(&loop->mover[LB_PLUS])];
    return (size_t)lb_max(FEWEST_CHORDS * (double)smooth->repeat,
                          CHORDS_FOR_A_HARMONIC * (double)smooth->count);
}

double lb_polygon_seconds(double minus, double plus) {
    return SECONDS_FOR_A_CELL * minus * plus * (minus + plus);
}

static double seconds_with_chords(const lb_loop *loop, size_t chords) {
    double count[2];
    for (int side = 0; side < 2; side++)
        count[side] = (double)(lb_mover_is_smooth(&loop->mover[side]) ? chords : loop->mover[side].count);
    return lb_polygon_seconds(count[LB_MINUS], count[LB_PLUS]);
}

double lb_closed_form_seconds(const lb_loop *loop) {
    if (lb_loop_is_polygon(loop))
        return seconds_with_chords(loop, 0);
    return 1.5 * seconds_with_chords(loop, fewest_chords(loop) << (LEVELS - 1));
}

/* The error is the distance from the result one level back, and from that with a term fewer. */
static int total_by_chords(const lb_loop *loop, const lb_force_settings *settings, double tolerance,
                           lb_rates *total, lb_report *report) {
    enum { TERMS = 4 };
    LB_OWNED lb_doubles spacing = {0};
    if (!lb_crowding_tabulate(loop, &spacing))
        return LB_NO_MEMORY(report);

    lb_rates at_level[LEVELS + EXTRA_LEVELS];
    for (int level = 0; level < LEVELS + EXTRA_LEVELS; level++) {
        const size_t chords = fewest_chords(loop) << level;
        if (level >= LEVELS && (total->power_err <= tolerance * total->power ||
                                seconds_with_chords(loop, chords) > DEAREST_EXTRA_LEVEL))
            break;

        LB_SCOPED(lb_loop_free) lb_loop polygon = {0};
        LB_TRY(lb_crowded_polygon(loop, &spacing, chords, &polygon, report));
        LB_TRY(lb_polygon_whole_total(&polygon, settings, &at_level[level], report));
        if (level < LEVELS - 1)
            continue;

        *total = extrapolate(&at_level[level], TERMS);
        const lb_rates others[2] = {extrapolate(&at_level[level - 1], TERMS),
                                    extrapolate(&at_level[level], TERMS - 1)};
        const double distance = lb_rates_worst_distance(total, &others[0], lb_lever_arm(loop)) +
                                lb_rates_worst_distance(total, &others[1], lb_lever_arm(loop));
        lb_rates_add(total, 2,
                     &(lb_rates){.power_err = distance,
                                 .pdot_err = distance,
                                 .ldot_err = distance * lb_lever_arm(loop)});
    }
    return LB_OK;
}

int lb_closed_form_total(const lb_loop *loop, const lb_force_settings *settings, double tolerance,
                         lb_rates *total, lb_report *report) {
    if (lb_loop_is_polygon(loop))
        return lb_polygon_whole_total(loop, settings, total, report);
    return total_by_chords(loop, settings, tolerance > 0 ? tolerance : CHORDS_TOLERANCE, total, report);
}
