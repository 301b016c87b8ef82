#include "loop/snapshot.h"

#include "base/fft.h"
#include "base/limits.h"
#include "loop/arclength.h"
#include "loop/continuity.h"
#include "loop/fourier.h"
#include "loop/repair.h"
#include "loop/rounding.h"

/* A speed typed to a few digits may be over 1 by this much. */
static const double TYPED_SPEED = 1e-3;
/* Velocity along the string above this gets a notice. */
static const double NOTABLE_SLIP = 1e-6;
/* Successive tangents closer than this are one segment, which a kink of the other mover had cut. */
static const double SAME_TANGENT = 1e-7;
/* A loop within this many lengths of the origin stays where it is. */
static const double NEAR_THE_ORIGIN = 1;

/* A stretch of string: dx, its velocity across itself, and dsigma. */
typedef struct {
    lb_vec step, velocity;
    double sigma;
} stretch;

/* Returns the speed along the step, which it takes out. */
static double drop_slip(stretch *s) {
    const lb_vec along = lb_unit(s->step);
    const double slip = lb_dot(s->velocity, along);
    s->velocity = lb_step(s->velocity, -slip, along);
    return fabs(slip);
}

/* 1 - v^2 */
static double slowness(const stretch *s) {
    return 1 - lb_dot(s->velocity, s->velocity);
}

static int check_speed(const stretch *s, size_t row, lb_report *report) {
    if (!(lb_norm(s->velocity) <= 1 + TYPED_SPEED))
        return LB_REFUSE(report,
                         "point %zu moves across the string at %.6g times the speed of light; velocities are "
                         "in units of c",
                         row + 1, lb_norm(s->velocity));
    return LB_OK;
}

static void tell_of_slip(double slip, double noise, const lb_report *report) {
    if (slip > lb_max(NOTABLE_SLIP, noise))
        lb_notice(report, "dropped velocity along the string, of up to %.2g c, which has no physical meaning",
                  slip);
}

static int polygon_stretches(const lb_string_point *points, size_t count, stretch *stretches,
                             lb_report *report) {
    double slip = 0;
    size_t lost = 0;

    for (size_t j = 0; j < count; j++) {
        stretch *s = &stretches[j];
        *s = (stretch){lb_sub(points[(j + 1) % count].position, points[j].position), points[j].velocity, 0};
        if (lb_norm(s->step) == 0) {
            lost += slowness(s) < TYPED_SPEED;
            continue;
        }

        slip = lb_max(slip, drop_slip(s));
        LB_TRY(check_speed(s, j, report));
        if (!(slowness(s) > 0))
            return LB_REFUSE(
                report, "segment %zu has a length and moves at the speed of light, so its energy is infinite",
                j + 1);
        s->sigma = lb_norm(s->step) / sqrt(slowness(s));
    }

    if (lost)
        lb_notice(
            report,
            "warning: %zu segments of no length move at the speed of light; a snapshot cannot tell their "
            "energy, which is taken as 0",
            lost);
    tell_of_slip(slip, 0, report);
    return LB_OK;
}

/* Near a cusp dsigma is 0 / 0, though it is smooth. So across each run of points that are faster than the
 * limit, it is a polynomial through points on both sides, as far apart as the run is wide. */
static void bridge_run(stretch *stretches, size_t count, size_t first, size_t width, double limit) {
    enum { ON_EACH_SIDE = 5 };
    const size_t spacing = (width + 1) / 2;
    double node[2 * ON_EACH_SIDE];
    double value[2 * ON_EACH_SIDE];
    size_t nodes = 0;

    for (size_t i = 0; i < ON_EACH_SIDE && (i == 0 || 2 * i * spacing + width + 2 < count); i++) {
        const double offsets[2] = {-1 - (double)(i * spacing), (double)(width + i * spacing)};
        for (int side = 0; side < 2; side++) {
            const stretch *s = &stretches[(size_t)((double)(first + count) + offsets[side]) % count];
            node[nodes] = offsets[side];
            value[nodes] = s->sigma;
            nodes += slowness(s) >= limit;
        }
    }

    for (size_t j = 0; j < width; j++) {
        double sum = 0;
        for (size_t a = 0; a < nodes; a++) {
            double weight = 1;
            for (size_t b = 0; b < nodes; b++)
                if (b != a)
                    weight *= ((double)j - node[b]) / (node[a] - node[b]);
            sum += weight * value[a];
        }
        stretches[(first + j) % count].sigma = sum;
    }
}

static int bridge_cusps(stretch *stretches, size_t count, double limit, lb_report *report) {
    size_t fast = 0;
    for (size_t j = 0; j < count; j++)
        fast += slowness(&stretches[j]) < limit;
    if (2 * fast > count)
        return LB_REFUSE(
            report, "most of the string moves at the speed of light, so a snapshot cannot tell its energy; "
                    "take another time");

    for (size_t j = 0; j < count; j++) {
        if (slowness(&stretches[j]) >= limit || slowness(&stretches[(j + count - 1) % count]) < limit)
            continue;

        size_t width = 1;
        while (slowness(&stretches[(j + width) % count]) < limit)
            width++;
        bridge_run(stretches, count, j, width, limit);
    }
    return LB_OK;
}

static int smooth_stretches(const lb_string_point *points, size_t count, double rounding, stretch *stretches,
                            lb_report *report) {
    /* Where 1 - v^2 is below this many times the root of the noise, dsigma has lost half its digits. */
    static const double FAST_OVER_NOISE = 10;
    static const double LEAST_LIMIT = 1e-5;
    static const double GREATEST_LIMIT = 0.02;

    LB_OWNED lb_vec *position = calloc(count, sizeof *position);
    if (!position)
        return LB_NO_MEMORY(report);
    double length = 0;
    for (size_t j = 0; j < count; j++) {
        position[j] = lb_sub(points[j].position, points[0].position);
        length += lb_distance(points[j].position, points[(j + 1) % count].position);
    }

    LB_SCOPED(lb_mover_free) lb_mover curve = {0};
    if (!lb_fourier_fit(&curve, position, count))
        return LB_NO_MEMORY(report);
    const double misfit = lb_curve_drop_noise(&curve, length, rounding) / length;
    const double noise = LB_TAU * (double)curve.count * misfit + DBL_EPSILON;
    const double limit = lb_clamp(FAST_OVER_NOISE * sqrt(noise), LEAST_LIMIT, GREATEST_LIMIT);

    LB_OWNED lb_vec *slope = lb_fourier_sample(&curve, count, lb_filter_derivative, 1);
    if (!slope)
        return LB_NO_MEMORY(report);

    double slip = 0;
    for (size_t j = 0; j < count; j++) {
        stretch *s = &stretches[j];
        *s = (stretch){lb_scale(1 / (double)count, slope[j]), points[j].velocity, 0};
        if (lb_norm(slope[j]) > limit * length) /* at a cusp itself the string has no direction */
            slip = lb_max(slip, drop_slip(s));

        LB_TRY(check_speed(s, j, report));
        s->sigma = lb_norm(s->step) / sqrt(lb_max(slowness(s), limit));
    }

    tell_of_slip(slip, 100 * noise, report);
    return bridge_cusps(stretches, count, limit, report);
}

/* Each stretch is a segment of both movers. The minus mover runs against sigma: a smooth one from sample 0,
 * and a polygon from the segment that ends at corner 0. */
static bool make_mover(const stretch *stretches, size_t count, int side, bool smooth, lb_mover *mover) {
    if (!lb_mover_init(mover, &lb_segments_kind, count))
        return false;

    mover->count = 0;
    for (size_t j = 0; j < count; j++) {
        const stretch *s = &stretches[side == LB_PLUS ? j : (count - j - !smooth) % count];
        if (s->sigma == 0)
            continue;

        const lb_vec tangent = lb_unit(lb_step(s->velocity, (side == LB_PLUS ? 1 : -1) / s->sigma, s->step));
        lb_segment *next = &mover->segment[mover->count];
        if (!smooth && mover->count && lb_distance(next[-1].tangent, tangent) < SAME_TANGENT) {
            next[-1].tangent =
                lb_unit(lb_step(lb_scale(next[-1].length, next[-1].tangent), s->sigma, tangent));
            next[-1].length += s->sigma;
        } else {
            *next = (lb_segment){.tangent = tangent, .length = s->sigma};
            mover->count++;
        }
    }
    return true;
}

/* On a polygon each velocity is square to the segment that follows its point, and not to the one before. */
static bool has_segment_velocities(const lb_string_point *points, size_t count) {
    static const double SQUARE = 1e-3;
    double after = 0;
    double before = 0;
    double length = 0;

    for (size_t j = 0; j < count; j++) {
        const lb_string_point *next = &points[(j + 1) % count];
        const lb_vec step = lb_sub(next->position, points[j].position);
        after += fabs(lb_dot(step, points[j].velocity));
        before += fabs(lb_dot(step, next->velocity));
        length += lb_norm(step);
    }
    return after < SQUARE * before && before > SQUARE * length / (double)count;
}

static bool is_smooth(const lb_string_point *points, size_t count, double rounding, lb_report *report) {
    /* Velocities typed to three digits have fourth differences up to this; positions are taken as likewise.
     */
    static const double TYPED = 0.01;
    const size_t stride = sizeof *points / sizeof(double);
    double step = 0;
    for (size_t j = 1; j < count; j++)
        step += lb_distance(points[j].position, points[j - 1].position) / (double)count;

    const bool smooth =
        lb_samples_are_smooth(&points->position.x, stride, count,
                              lb_max(2 * TYPED * step, LB_FOURTH_DIFFERENCE_OF_ROUNDING * rounding)) &&
        lb_samples_are_smooth(&points->velocity.x, stride, count, TYPED) &&
        !has_segment_velocities(points, count);
    lb_notice(
        report, "the snapshot is taken as %s",
        smooth
            ? "samples of a smooth string; --as polygon takes its points for corners"
            : "a polygon, with each row's velocity on the segment to the next; --as smooth overrides that");
    return smooth;
}

/* The centre of energy, in lengths. */
static lb_vec find_centre(const lb_string_point *points, const stretch *stretches, size_t count,
                          bool smooth) {
    lb_vec sum = {0, 0, 0};
    double length = 0;
    for (size_t j = 0; j < count; j++) {
        sum = lb_step(sum, stretches[j].sigma,
                      lb_step(points[j].position, smooth ? 0 : 0.5, stretches[j].step));
        length += stretches[j].sigma;
    }

    return lb_scale(1 / (length * length), sum);
}

static int check_points(const lb_string_point *points, size_t count, lb_report *report) {
    if (count < 2 || count > LB_MAX_SEGMENTS)
        return LB_REFUSE(report, "a snapshot has from 2 to %d points", LB_MAX_SEGMENTS);

    for (size_t j = 0; j < count; j++)
        if (!(lb_norm(points[j].position) + lb_norm(points[j].velocity) < 1e100))
            return LB_REFUSE(report, "point %zu is not finite", j + 1);

    for (size_t j = 1; j < count; j++)
        if (lb_distance(points[j].position, points[0].position) > 1e-100)
            return LB_OK;
    return LB_REFUSE(report,
                     "the string is a single point, so a snapshot cannot tell its energy; take another time");
}

/* Leaves out a last point that is the first again. */
static size_t count_distinct(const lb_string_point *points, size_t count, double rounding) {
    /* A last row that repeats the first is this close to it, in first steps, or within the rounding if that
     * is well below a step. */
    static const double REPEATED = 1e-4;
    const double step = lb_distance(points[1].position, points[0].position);
    const double gap = lb_distance(points[count - 1].position, points[0].position);

    const bool same_place = gap <= lb_max(REPEATED * step, lb_min(2 * rounding, step / 4));
    const bool same_velocity = lb_distance(points[count - 1].velocity, points[0].velocity) < 2 * REPEATED;
    return count - (count > 2 && same_place && same_velocity);
}

int lb_loop_of_snapshot(lb_loop *loop, lb_string_point *points, size_t count, lb_snapshot_hints hints,
                        lb_report *report) {
    const size_t stride = sizeof *points / sizeof(double);
    LB_TRY(check_points(points, count, report));
    const double rounding = lb_rounding_of(&points->position.x, stride, count);
    const double velocity_rounding = lb_rounding_of(&points->velocity.x, stride, count);

    LB_TRY(lb_string_unwrap(points, count, hints.box, report));
    count = count_distinct(points, count, rounding);
    LB_TRY(lb_string_check(points, count, rounding, hints.reading == LB_AS_POLYGON, report));

    const lb_reading reading = hints.reading == LB_AS_FOUND ? hints.noted : hints.reading;
    const bool smooth =
        reading == LB_AS_FOUND ? is_smooth(points, count, rounding, report) : reading == LB_AS_SMOOTH;
    if (smooth && count < 8)
        return LB_REFUSE(report, "%zu points are too few for a smooth string; give at least 8", count);

    LB_OWNED stretch *stretches = calloc(count, sizeof *stretches);
    if (!stretches)
        return LB_NO_MEMORY(report);
    if (smooth)
        LB_TRY(smooth_stretches(points, count, rounding, stretches, report));
    else
        LB_TRY(polygon_stretches(points, count, stretches, report));

    for (int side = 0; side < 2; side++)
        if (!make_mover(stretches, count, side, smooth, &loop->mover[side]))
            return LB_NO_MEMORY(report);
    LB_TRY(lb_loop_adopt(loop, report));
    for (int side = 0; smooth && side < 2; side++)
        LB_TRY(lb_mover_through_tangents(&loop->mover[side], velocity_rounding, report));

    const lb_vec centre = find_centre(points, stretches, count, smooth);
    if (lb_norm(centre) <= NEAR_THE_ORIGIN)
        return lb_loop_move(loop, centre, report);

    lb_notice(report, "moved the loop's centre to the origin, from %.3g lengths away", lb_norm(centre));
    return LB_OK;
}

static lb_string_point point_at(const lb_loop *loop, double time, double sigma) {
    lb_vec position[2];
    lb_vec tangent[2];
    for (int side = 0; side < 2; side++) {
        const lb_mover *mover = &loop->mover[side];
        mover->kind->at(mover, side == LB_PLUS ? time + sigma : time - sigma, &position[side],
                        &tangent[side]);
    }

    return (lb_string_point){lb_scale(0.5, lb_add(position[0], position[1])),
                             lb_scale(0.5, lb_add(tangent[0], tangent[1]))};
}

static bool list_sigmas(const lb_loop *loop, double time, size_t samples, lb_doubles *sigmas) {
    enum { FEWEST_SAMPLES = 256, SAMPLES_FOR_A_HARMONIC = 16 };
    size_t steps = 1;

    for (int side = 0; side < 2; side++) {
        const lb_mover *mover = &loop->mover[side];
        const size_t enough = lb_power_of_two(SAMPLES_FOR_A_HARMONIC * mover->count);
        if (lb_mover_is_smooth(mover))
            steps = samples ? samples : (size_t)lb_max(lb_max((double)steps, FEWEST_SAMPLES), (double)enough);

        for (size_t j = 0; !lb_mover_is_smooth(mover) && j < mover->count; j++) {
            const double sigma = side == LB_PLUS ? mover->segment[j].z - time : time - mover->segment[j].z;
            if (!LB_PUSH(sigmas, sigma - floor(sigma)))
                return false;
        }
    }

    for (size_t j = 0; j < steps; j++)
        if (!LB_PUSH(sigmas, (double)j / (double)steps))
            return false;

    if (sigmas->item)
        qsort(sigmas->item, sigmas->count, sizeof(double), lb_ascending);
    return true;
}

bool lb_loop_snapshot(const lb_loop *loop, double time, size_t samples, lb_string_points *points) {
    /* Kinks closer than this in sigma pass each other at this time. */
    static const double TOGETHER = 1e-14;
    LB_OWNED lb_doubles sigmas = {0};
    points->count = 0;
    time -= floor(time);
    if (!list_sigmas(loop, time, samples, &sigmas))
        return false;

    for (size_t j = 0; j < sigmas.count; j++) {
        const double sigma = sigmas.item[j];
        const double next = j + 1 < sigmas.count ? sigmas.item[j + 1] : 1;
        lb_string_point point = point_at(loop, time, sigma);
        if (!lb_loop_is_smooth(loop))
            point.velocity = point_at(loop, time, (sigma + next) / 2).velocity;

        if (next - sigma > TOGETHER && !LB_PUSH(points, point))
            return false;
    }
    return true;
}
