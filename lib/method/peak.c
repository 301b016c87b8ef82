/* A lower bound on each mode's peak, from a few directions where it should be bright. A bound that is too low
 * only costs time, since it makes the tolerance stricter. */
#include "base/random.h"
#include "method/engine.h"
#include "method/engine_parts.h"

/* Three directions are tried at each of the closest approaches of the tangent curves, and some more near the
 * curves themselves, which are as bright until the beams form at about FIRST_MODE_PEAKED_AT_CUSPS. */
enum { APPROACHES = 12, AT_AN_APPROACH = 3, NEAR_THE_CURVES = 16 };
enum { MOST_PROBES = APPROACHES * AT_AN_APPROACH + NEAR_THE_CURVES };
static const double FIRST_MODE_PEAKED_AT_CUSPS = 100;
/* A mover is brightest this many beam widths from its tangent; along the tangent itself I is parallel to k.
 */
static const double BRIGHTEST_OFFSET = 0.7;

/* With MANY_HARMONICS in the two movers, the search for cusps takes as long as a small map. Up to
 * HIGHEST_ROUGH_MODE their beams are wider than the steps between ROUGH_SAMPLES points of a tangent curve,
 * which then do as well. The midpoint of two tangents is made UNEVEN, so that it has a direction even if they
 * are opposite. */
enum { MANY_HARMONICS = 100, ROUGH_SAMPLES = 512 };
static const double HIGHEST_ROUGH_MODE = 8192;
static const double UNEVEN = 0.999;

/* A probe with a larger relative error than this is done again on the contour. */
static const double ROUGH_PROBE = 1e-3;
/* The peak of a mode that has underflowed. A tolerance times this is still a normal double. */
static const double FAINTEST_PEAK = 1e-280;

/* In a total, a mode's peak counts as at least this share of the total times m^(-2/3), as if the loop had
 * cusps that radiate a hundredth of its power. Fainter modes need no digits of their own. */
static const double LEAST_PEAK_IN_A_TOTAL = 1e-3;

/* Directions below these shares of the allowed error are left dark. In a sum the dark sky adds up, and its
 * skirts are some fifty times the beam's area. */
static const double DARK_IN_A_MAP = 0.5;
static const double DARK_IN_A_SUM = 0.01;

static void probe_near_curves(const lb_loop *loop, double width, lb_vec k[NEAR_THE_CURVES]) {
    uint64_t state = 1;
    for (int i = 0; i < NEAR_THE_CURVES; i++) {
        const lb_mover *mover = &loop->mover[i % 2];
        lb_vec position;
        lb_vec tangent;
        mover->kind->at(mover, lb_random(&state), &position, &tangent);
        k[i] = lb_unit(lb_step(tangent, BRIGHTEST_OFFSET * width, lb_random_direction(&state)));
    }
}

/* Where each of some arcs of the minus tangent curve comes nearest to the plus curve, among ROUGH_SAMPLES
 * points of each. */
static size_t find_rough_approaches(const lb_shape *shape, lb_vec direction[APPROACHES]) {
    const lb_disc *minus = shape->curve[LB_MINUS].tree + ROUGH_SAMPLES;
    const lb_disc *plus = shape->curve[LB_PLUS].tree + ROUGH_SAMPLES;

    for (size_t arc = 0; arc < APPROACHES; arc++) {
        double nearest = INFINITY;
        for (size_t i = arc * ROUGH_SAMPLES / APPROACHES; i < (arc + 1) * ROUGH_SAMPLES / APPROACHES; i++)
            for (size_t j = 0; j < ROUGH_SAMPLES; j++) {
                const double distance2 = lb_distance2(minus[i].tangent, plus[j].tangent);
                if (distance2 < nearest) {
                    nearest = distance2;
                    direction[arc] = lb_unit(lb_step(minus[i].tangent, UNEVEN, plus[j].tangent));
                }
            }
    }
    return APPROACHES;
}

bool lb_peak_needs_cusps(const lb_shape *shape, double mode) {
    if (!lb_loop_is_smooth(shape->loop) || mode > HIGHEST_ROUGH_MODE)
        return true;
    return shape->curve[LB_MINUS].mover.count + shape->curve[LB_PLUS].mover.count < MANY_HARMONICS;
}

static int find_approaches(lb_engine *engine, double mode, lb_vec direction[APPROACHES], size_t *count,
                           lb_report *report) {
    const lb_shape *shape = engine->shape;
    if (!lb_peak_needs_cusps(shape, mode)) {
        *count = find_rough_approaches(shape, direction);
        return LB_OK;
    }

    if (!shape->cusps_known && !engine->cusps_known)
        LB_TRY(lb_cusps_find(shape->loop, &engine->cusps, report));
    engine->cusps_known = true;

    const lb_cusps *cusps = shape->cusps_known ? &shape->cusps : &engine->cusps;
    *count = lb_fewer(cusps->count, APPROACHES);
    for (size_t i = 0; i < *count; i++)
        direction[i] = cusps->item[i].direction;
    return LB_OK;
}

static size_t probe_directions(const lb_shape *shape, const lb_vec *approach, size_t approaches, double mode,
                               lb_vec k[MOST_PROBES]) {
    const double width = lb_beam_width(shape->loop, mode);
    size_t count = 0;

    for (size_t i = 0; i < approaches; i++) {
        const lb_frame frame = lb_frame_along(approach[i]);
        k[count++] = frame.k;
        k[count++] = lb_unit(lb_step(frame.k, width / 2, frame.u));
        k[count++] = lb_unit(lb_step(frame.k, width / 2, frame.v));
    }
    if (count > 0 && mode >= FIRST_MODE_PEAKED_AT_CUSPS * shape->lattice)
        return count;

    probe_near_curves(shape->loop, width, k + count);
    return count + NEAR_THE_CURVES;
}

/* The greatest power among these probes, less its error. */
static double surely_brightest(const lb_engine *engine, double mode, const lb_vec *k, size_t count,
                               lb_result *probe) {
    double brightest = 0;
    for (size_t d = 0; d < count; d++) {
        lb_set_power(engine, &probe[d], k[d], mode);
        brightest = lb_max(brightest, probe[d].power - probe[d].power_err);
    }
    return brightest;
}

static int measure_peak(lb_engine *engine, double mode, double *peak, lb_report *report) {
    lb_vec approach[APPROACHES];
    size_t approaches;
    LB_TRY(find_approaches(engine, mode, approach, &approaches, report));

    lb_vec k[MOST_PROBES];
    lb_result probe[MOST_PROBES];
    const size_t count = probe_directions(engine->shape, approach, approaches, mode, k);
    if (!lb_exact_mode(&engine->probe, mode, k, count, 0, probe))
        return LB_NO_MEMORY(report);

    double brightest = surely_brightest(engine, mode, k, count, probe);

    /* With no cusp, a high mode is below the line's rounding everywhere. */
    for (size_t d = 0; brightest == 0 && d < lb_fewer(count, AT_AN_APPROACH); d++) {
        const lb_power_parts parts = lb_set_power(engine, &probe[d], k[d], mode);
        if (lb_flag_rough_movers(engine, &probe[d], &parts, ROUGH_PROBE, LB_PATH_MAX_HARMONICS))
            LB_TRY(lb_retry_on_contour(engine, &(lb_grid){&mode, 1, &k[d], 1, &probe[d]}, 0, LB_I_VALUES,
                                       report));

        lb_set_power(engine, &probe[d], k[d], mode);
        brightest = lb_max(brightest, probe[d].power - probe[d].power_err);
    }

    *peak = lb_max(brightest, FAINTEST_PEAK);
    return LB_OK;
}

/* Peaks are measured at modes of four significant bits, and serve the modes just below. This rounds the mode
 * up to one, and returns its place among them. */
static size_t round_up_to_kept(double *mode) {
    int exponent;
    const double sixteenths = ceil(2 * LB_PEAKS_IN_AN_OCTAVE * frexp(*mode, &exponent));
    *mode = ldexp(sixteenths, exponent - 4);
    return lb_fewer((size_t)(LB_PEAKS_IN_AN_OCTAVE * (exponent - 2) + sixteenths), LB_KEPT_PEAKS - 1);
}

int lb_allowed_error(lb_engine *engine, double mode, double *allowed, lb_report *report) {
    const double lattice = engine->shape->lattice;
    double steps = ceil(mode / lattice);
    double *peak = &engine->peak[round_up_to_kept(&steps)];
    if (*peak == 0)
        LB_TRY(measure_peak(engine, steps * lattice, peak, report));

    const double least_peak = LEAST_PEAK_IN_A_TOTAL * engine->settings.power_scale / lb_square(cbrt(steps));
    *allowed = engine->settings.tolerance * lb_max(*peak, least_peak);
    return LB_OK;
}

int lb_surely_allowed_error(lb_engine *engine, double mode, double *allowed, lb_report *report) {
    lb_vec k[NEAR_THE_CURVES];
    lb_result probe[NEAR_THE_CURVES];
    probe_near_curves(engine->shape->loop, lb_beam_width(engine->shape->loop, mode), k);
    if (!lb_exact_mode(&engine->exact, mode, k, NEAR_THE_CURVES, 0, probe))
        return LB_NO_MEMORY(report);

    *allowed = engine->settings.tolerance * surely_brightest(engine, mode, k, NEAR_THE_CURVES, probe);
    return LB_OK;
}

int lb_engine_floor(lb_engine *engine, double mode, double *floor, lb_report *report) {
    *floor = 0;
    if (engine->settings.goal < LB_OF_PEAK_DARK)
        return LB_OK;

    LB_TRY(lb_allowed_error(engine, mode, floor, report));
    *floor *= engine->settings.goal == LB_OF_SUM ? DARK_IN_A_SUM : DARK_IN_A_MAP;
    return LB_OK;
}
