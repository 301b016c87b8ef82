#include "loop/arclength.h"

#include <gsl/gsl_spline.h>

#include "base/fft.h"
#include "base/limits.h"
#include "loop/fourier.h"
#include "loop/rounding.h"

/* At the limit of harmonics, this much may be left in each, as long as the speed is then right to
 * SPEED_ERROR. */
static const double NOISE_AT_THE_LIMIT = 1e-12;
static const double SPEED_ERROR = 1e-10;
/* Fewer samples cannot tell a harmonic from noise. */
enum { FEWEST_SAMPLES = 8 };
/* A curve is open if its ends are this many of its longest steps apart, which allows one missing point; and
 * its last point is the first again if they are within CLOSING_GAP of a step. */
static const double OPEN_GAP = 2.5;
static const double CLOSING_GAP = 0.01;
/* A smooth curve turns by less than this at a sample. Eight points of a circle turn by 0.79. */
static const double SHARPEST_TURN = 1.2;

static const double NOISE = 2e-15; /* in a harmonic of a unit tangent */
/* Samples typed to three digits stray from their curve by less than this share of its length. */
static const double ROUGHEST_SAMPLES = 1e-3;

/* True if the upper half of the harmonics is rounding. */
static bool resolved(const lb_mover *series, double floor) {
    for (size_t n = series->count / 2; n <= series->count; n++)
        if (!(lb_harmonic_size(series, n) < floor))
            return false;
    return true;
}

static int too_sharp(lb_report *report) {
    return LB_REFUSE(
        report,
        "the curve turns too sharply for %d harmonics at unit speed; smooth it more, or give it as segments",
        LB_MAX_HARMONICS);
}

/* The periodic part of the arc length, over the length, as the x component of a series. */
static int fit_arclength(const lb_mover *curve, lb_mover *arc, double *length, lb_report *report) {
    for (size_t size = lb_power_of_two(16 * curve->count); size <= 32 * (size_t)LB_MAX_HARMONICS; size *= 2) {
        LB_OWNED lb_vec *speed = lb_fourier_sample(curve, size, lb_filter_derivative, 1);
        for (size_t j = 0; speed && j < size; j++)
            speed[j] = (lb_vec){lb_norm(speed[j]), 0, 0};

        lb_mover_free(arc);
        if (!speed || !lb_fourier_fit(arc, speed, size))
            return LB_NO_MEMORY(report);

        *length = arc->mean.x;
        if (!(*length > 1e-100 && *length < 1e100))
            return LB_REFUSE(report, "the curve's length is %g", *length);

        lb_fourier_scale(arc, 1 / *length);
        if (resolved(arc, NOISE)) {
            lb_fourier_integrate(arc, NOISE / 8);
            return LB_OK;
        }
    }

    return too_sharp(report);
}

typedef struct {
    const lb_mover *arc;
    double goal;
} arc_goal;

static double arc_excess(const void *context, double t, double *slope) {
    const arc_goal *goal = context;
    lb_vec jet[2];
    lb_fourier_jet(goal->arc, t, 1, jet);
    *slope = 1 + jet[1].x;
    return t + jet[0].x - goal->goal;
}

/* The series of the unit tangent over arc length; its mean is set to that of the position. */
static bool fit_tangent(const lb_mover *curve, const lb_mover *arc, size_t size, lb_mover *series) {
    LB_OWNED lb_vec *tangent = calloc(size, sizeof *tangent);
    if (!tangent)
        return false;

    double slope = 1;
    double t = 0;
    const double start = arc_excess(&(arc_goal){arc, 0}, 0, &slope);
    lb_vec mean = {0, 0, 0};

    for (size_t j = 0; j < size; j++) {
        const arc_goal goal = {arc, start + (double)j / (double)size};
        t = lb_solve_increasing(arc_excess, &goal, -0.1, 1.1, t);
        lb_vec jet[2];
        lb_fourier_jet(curve, t, 1, jet);
        tangent[j] = lb_unit(jet[1]);
        mean = lb_step(mean, 1 / (double)size, jet[0]);
    }

    if (!lb_fourier_fit(series, tangent, size))
        return false;

    series->mean = mean;
    return true;
}

int lb_arclength_reparametrise(lb_mover *mover, double *length, lb_report *report) {
    LB_SCOPED(lb_mover_free) lb_mover arc = {0};
    LB_TRY(fit_arclength(mover, &arc, length, report));

    const size_t largest = 4 * (size_t)LB_MAX_HARMONICS;
    for (size_t size = lb_power_of_two(4 * mover->count + 4); size <= 2 * largest; size *= 2) {
        LB_SCOPED(lb_mover_free) lb_mover series = {0};
        if (!fit_tangent(mover, &arc, size, &series))
            return LB_NO_MEMORY(report);

        if (!resolved(&series, size >= largest ? NOISE_AT_THE_LIMIT : NOISE))
            continue;

        const lb_vec mean = lb_scale(1 / *length, series.mean);
        series.count = lb_fewer(series.count / 2, LB_MAX_HARMONICS);
        lb_fourier_integrate(&series, NOISE / 2);
        series.mean = mean;
        if (!series.kind->measure(&series))
            return LB_NO_MEMORY(report);
        if (series.speed_defect > SPEED_ERROR)
            break;

        lb_mover_replace(mover, &series);
        return LB_OK;
    }

    return too_sharp(report);
}

/* Rounding a slowly changing number makes a staircase, whose noise has lines that stand out far up the
 * series. This finds the curve's own end: the harmonics beyond it together are within the noise, and so is
 * each of the next few. `variance` is the noise's summed square over all harmonics. */
static size_t end_below_lines(const lb_mover *curve, size_t all, double variance) {
    enum { QUIET_HARMONICS = 8 };
    static const double STANDS_OUT = 4;
    size_t end = all;
    double beyond = 0;
    while (end > 1 && beyond + lb_square(lb_harmonic_size(curve, end)) <= variance)
        beyond += lb_square(lb_harmonic_size(curve, end--));

    for (size_t n = end + 1; n <= all && n <= end + QUIET_HARMONICS; n++)
        if (lb_harmonic_size(curve, n) > STANDS_OUT * sqrt(variance / (double)all))
            end = n;
    return end;
}

double lb_curve_drop_noise(lb_mover *curve, double length, double rounding) {
    const size_t all = curve->count;
    const size_t top = all / 4 + 1;
    double noise = 0;

    for (size_t n = all - top + 1; n <= all; n++)
        noise += lb_square(lb_harmonic_size(curve, n)) / (double)top;
    while (curve->count > 1 &&
           lb_harmonic_size(curve, curve->count) < lb_max(3 * sqrt(noise), 1e-16 * length))
        curve->count--;
    /* Three rounded components put rounding^2 / 2 into the harmonics' squares. Twice that allows for chance.
     */
    const size_t end = end_below_lines(curve, all, lb_max(2 * noise * (double)all, lb_square(rounding)));
    if (rounding > 0 && curve->count > 2 * end)
        curve->count = end;
    return sqrt(noise * (double)all / 2);
}

/* Evenly spaced points of the periodic spline over chord length. */
static bool even_out(const lb_vec *points, size_t count, lb_vec *even) {
    LB_OWNED double *chord = calloc(2 * count + 2, sizeof *chord);
    gsl_spline *spline[3] = {0};

    bool made = chord != NULL;
    for (size_t j = 0; made && j < count; j++)
        chord[j + 1] = chord[j] + lb_distance(points[j], points[(j + 1) % count]);

    for (int i = 0; made && i < 3; i++) {
        for (size_t j = 0; j <= count; j++)
            chord[count + 1 + j] = lb_component(points[j % count], i);
        spline[i] = gsl_spline_alloc(gsl_interp_cspline_periodic, count + 1);
        made = spline[i] && gsl_spline_init(spline[i], chord, chord + count + 1, count + 1) == 0;
    }

    for (size_t j = 0; made && j < count; j++) {
        const double s = chord[count] * (double)j / (double)count;
        even[j] = (lb_vec){gsl_spline_eval(spline[0], s, NULL), gsl_spline_eval(spline[1], s, NULL),
                           gsl_spline_eval(spline[2], s, NULL)};
    }

    for (int i = 0; i < 3; i++)
        gsl_spline_free(spline[i]);
    return made;
}

/* A step of fewer units of the last digit than this has lost its direction. */
enum { CLEAR_STEP = 4 };

static int check_points(const lb_vec *points, size_t count, double rounding, double *length,
                        lb_report *report) {
    if (count < FEWEST_SAMPLES)
        return LB_REFUSE(report, "%zu points are too few for a smooth curve; give at least 8", count);

    const double gap = lb_distance(points[count - 1], points[0]);
    double widest = 0;
    *length = gap;

    for (size_t j = 1; j < count; j++) {
        *length += lb_distance(points[j], points[j - 1]);
        widest = lb_max(widest, lb_distance(points[j], points[j - 1]));
    }

    if (!(*length > 1e-100 && *length < 1e100))
        return LB_REFUSE(report, "the curve's length is %g", *length);
    if (gap > OPEN_GAP * widest)
        return LB_REFUSE(report, "the curve is open: its ends are %.3g of its length apart", gap / *length);

    for (size_t j = 0; j < count; j++) {
        const lb_vec in = lb_sub(points[j], points[(j + count - 1) % count]);
        const lb_vec out = lb_sub(points[(j + 1) % count], points[j]);
        if (*length < CLEAR_STEP * rounding * (double)count)
            break;
        if (lb_norm(out) < 1e-13 * *length)
            return LB_REFUSE(report, "point %zu is repeated", j + 1);
        if (lb_angle(in, out) > SHARPEST_TURN)
            return LB_REFUSE(
                report,
                "the curve turns by %.0f degrees at point %zu: sample it more finely, or give it as segments",
                lb_angle(in, out) * 180 / M_PI, j + 1);
    }

    return LB_OK;
}

int lb_curve_through(lb_mover *curve, const lb_vec *points, size_t count, double *misfit, lb_report *report) {
    if (count > 2 &&
        lb_distance(points[count - 1], points[0]) < CLOSING_GAP * lb_distance(points[1], points[0]))
        count--; /* the first point again, closing the curve */
    double length;
    const double rounding = lb_rounding_of(&points->x, 3, count);
    LB_TRY(check_points(points, count, rounding, &length, report));
    const bool has_chords = length >= CLEAR_STEP * rounding * (double)count;

    /* The row number is the best parameter if the spacing varies smoothly; otherwise chord length is. */
    LB_OWNED lb_vec *even = calloc(count, sizeof *even);
    LB_SCOPED(lb_mover_free) lb_mover other = {0};
    if (!even || (has_chords && !even_out(points, count, even)) || !lb_fourier_fit(curve, points, count) ||
        !lb_fourier_fit(&other, even, count))
        return LB_NO_MEMORY(report);

    *misfit = lb_curve_drop_noise(curve, length, rounding) / length;
    const double other_misfit = lb_curve_drop_noise(&other, length, rounding) / length;
    if (has_chords && other_misfit < *misfit / 10) {
        lb_mover_replace(curve, &other);
        *misfit = other_misfit;
    }

    if (*misfit > ROUGHEST_SAMPLES)
        return LB_REFUSE(report, "the points stray from a smooth curve by %.2g of its length", *misfit);
    return curve->count > LB_MAX_HARMONICS ? too_sharp(report) : LB_OK;
}

int lb_mover_through_tangents(lb_mover *mover, double rounding, lb_report *report) {
    /* What is cut off as noise is as large as this share of a' only if the samples have a kink. */
    static const double ROUGHEST_TANGENTS = 5e-3;
    const size_t count = mover->count;
    if (count < FEWEST_SAMPLES)
        return LB_REFUSE(report, "%zu samples are too few for a smooth curve; give at least 8", count);

    LB_OWNED lb_vec *slope = calloc(count, sizeof *slope);
    if (!slope)
        return LB_NO_MEMORY(report);
    for (size_t j = 0; j < count; j++)
        slope[j] = lb_scale(mover->segment[j].length * (double)count, mover->segment[j].tangent);

    LB_SCOPED(lb_mover_free) lb_mover curve = {0};
    if (!lb_fourier_fit(&curve, slope, count))
        return LB_NO_MEMORY(report);

    const double misfit = lb_curve_drop_noise(&curve, 1, rounding);
    if (misfit > ROUGHEST_TANGENTS)
        return LB_REFUSE(
            report,
            "the tangents stray from a smooth curve by %.2g; sample more finely, or give --as polygon",
            misfit);
    if (curve.count > LB_MAX_HARMONICS)
        return too_sharp(report);
    if (misfit > 50 * NOISE)
        lb_notice(report, "repaired rounding of %.2g in the tangents, keeping %zu harmonics", misfit,
                  curve.count);

    double length;
    lb_fourier_integrate(&curve, 0);
    LB_TRY(lb_arclength_reparametrise(&curve, &length, report));
    curve.mean = mover->mean;
    lb_mover_replace(mover, &curve);
    return LB_OK;
}
