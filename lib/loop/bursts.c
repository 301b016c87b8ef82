#include "loop/bursts.h"

#include <inttypes.h>

#include "loop/fourier.h"

/* Tangents closer than this make no kink, and those farther than the second are opposite. */
static const double STRAIGHT = 1e-14;
static const double OPPOSITE = 1.999999;

double lb_arrival_time(const lb_loop *loop, const double z[2], lb_vec k) {
    double phase = 0;
    for (int side = 0; side < 2; side++) {
        double slope;
        phase += lb_mover_phase(&loop->mover[side], k, z[side], &slope);
    }

    phase -= floor(phase);
    return phase < 1 - 4 * DBL_EPSILON ? phase / 2 : 0;
}

enum { SAMPLES_FOR_A_HARMONIC = 32 };

/* Newton's steps on k.a'' = 0, from the best of some samples. */
static double refine_nearest(const lb_mover *mover, size_t best, size_t samples, lb_vec k) {
    enum { STEPS = 8 };
    const double spacing = 1 / (double)samples;
    double z = (double)best * spacing;
    for (int step = 0; step < STEPS; step++) {
        lb_vec jet[4];
        lb_fourier_jet(mover, z, 3, jet);
        if (lb_dot(k, jet[3]) < 0)
            z -= lb_clamp(lb_dot(k, jet[2]) / lb_dot(k, jet[3]), -spacing, spacing);
    }
    return z - floor(z);
}

static double nearest_on_curve(const lb_mover *mover, const lb_vec *tangents, size_t samples, lb_vec k) {
    size_t best = 0;
    for (size_t j = 1; j < samples; j++)
        if (lb_dot(k, tangents[j]) > lb_dot(k, tangents[best]))
            best = j;
    return refine_nearest(mover, best, samples, k);
}

double lb_nearest_tangent(const lb_mover *mover, lb_vec k) {
    const size_t samples = SAMPLES_FOR_A_HARMONIC * mover->count;
    size_t best = 0;
    double nearest = -INFINITY;
    for (size_t j = 0; j < samples; j++) {
        lb_vec jet[2];
        lb_fourier_jet(mover, (double)j / (double)samples, 1, jet);
        if (lb_dot(k, jet[1]) > nearest) {
            nearest = lb_dot(k, jet[1]);
            best = j;
        }
    }
    return refine_nearest(mover, best, samples, k);
}

/* A long polygon's bursts are too many to tell apart, so only a limited number of its segments are searched.
 */
static double nearest_on_polygon(const lb_mover *mover, lb_vec k) {
    enum { MOST_SEARCHED = 5000 };
    size_t best = 0;
    for (size_t j = 1; j < mover->count; j += 1 + mover->count / MOST_SEARCHED)
        if (lb_dot(k, mover->segment[j].tangent) > lb_dot(k, mover->segment[best].tangent))
            best = j;
    return mover->segment[best].z;
}

static bool add_kinks(const lb_loop *loop, int side, lb_bursts *bursts) {
    const lb_mover *mover = &loop->mover[side];
    const lb_mover *other = &loop->mover[!side];
    const size_t samples = SAMPLES_FOR_A_HARMONIC * other->count;
    LB_OWNED lb_vec *tangents =
        lb_mover_is_smooth(other) ? lb_fourier_sample(other, samples, lb_filter_derivative, 1) : NULL;
    if (lb_mover_is_smooth(other) && !tangents)
        return false;

    for (size_t j = 0; j < mover->count; j++) {
        const lb_vec before = mover->segment[(j + mover->count - 1) % mover->count].tangent;
        const lb_vec after = mover->segment[j].tangent;
        lb_burst burst = {.place = {.z = {-1, -1}, .tangent = {before, after}}, .kinked_side = side};
        lb_cusp *kink = &burst.place;

        kink->z[side] = mover->segment[j].z;
        kink->separation = lb_distance(before, after);
        kink->angle = lb_angle(before, after);
        kink->direction =
            kink->separation < OPPOSITE ? lb_unit(lb_add(before, after)) : lb_frame_along(after).u;

        burst.z[side] = kink->z[side];
        burst.z[!side] = tangents ? nearest_on_curve(other, tangents, samples, kink->direction)
                                  : nearest_on_polygon(other, kink->direction);
        if (tangents)
            other->kind->at(other, burst.z[!side], &(lb_vec){0}, &kink->direction);
        if (kink->separation > STRAIGHT && !LB_PUSH(bursts, burst))
            return false;
    }
    return true;
}

int lb_bursts_find(const lb_loop *loop, lb_bursts *bursts, lb_report *report) {
    LB_OWNED lb_cusps cusps = {0};
    LB_TRY(lb_cusps_find(loop, &cusps, report));
    for (size_t i = 0; i < cusps.count; i++) {
        const lb_cusp *cusp = &cusps.item[i];
        if (!LB_PUSH(bursts, ((lb_burst){*cusp, -1, {cusp->z[LB_MINUS], cusp->z[LB_PLUS]}})))
            return LB_NO_MEMORY(report);
    }

    for (int side = 0; side < 2; side++)
        if (!lb_mover_is_smooth(&loop->mover[side]) && !add_kinks(loop, side, bursts))
            return LB_NO_MEMORY(report);
    return LB_OK;
}

int lb_burst_numbered(const lb_loop *loop, int64_t number, lb_burst *burst, lb_report *report) {
    LB_OWNED lb_bursts bursts = {0};
    LB_TRY(lb_bursts_find(loop, &bursts, report));
    if (number < 1 || (size_t)number > bursts.count)
        return LB_REFUSE(report, "there is no cusp %" PRId64 ": centers --cusps lists %zu rows for this loop",
                         number, bursts.count);

    *burst = bursts.item[number - 1];
    if (burst->kinked_side >= 0)
        lb_notice(
            report, "the loop has no cusps; row %" PRId64 " of centers --cusps is a kink, seen %s", number,
            lb_loop_is_polygon(loop) ? "at the middle of its fan" : "along a tangent of the smooth mover");
    else if (burst->place.contact == LB_APART)
        lb_notice(report,
                  "row %" PRId64 " of centers --cusps is a pseudocusp, whose tangents stay %.3g apart",
                  number, burst->place.separation);
    return LB_OK;
}
