#include "loop/segments.h"

/* Sums over up to a million segments are kept in long double, so that closure holds to rounding. */
typedef struct {
    long double x, y, z;
} long_vec;

static void accumulate(long_vec *sum, double factor, lb_vec a) {
    *sum = (long_vec){sum->x + factor * a.x, sum->y + factor * a.y, sum->z + factor * a.z};
}

static lb_vec rounded(long_vec a) {
    return (lb_vec){(double)a.x, (double)a.y, (double)a.z};
}

double lb_segments_normalise(lb_mover *mover) {
    long double total = 0;
    for (size_t j = 0; j < mover->count; j++)
        total += mover->segment[j].length;

    size_t kept = 0;
    for (lb_segment *s = mover->segment; s < mover->segment + mover->count; s++) {
        s->tangent = lb_unit(s->tangent);
        s->length /= (double)total;
        if (s->length != 0)
            mover->segment[kept++] = *s;
    }

    mover->count = kept;
    return (double)total;
}

lb_vec lb_segments_drift(const lb_mover *mover) {
    long_vec sum = {0, 0, 0};
    for (size_t j = 0; j < mover->count; j++)
        accumulate(&sum, mover->segment[j].length, mover->segment[j].tangent);
    return rounded(sum);
}

void lb_segments_boost(lb_mover *mover, lb_vec velocity) {
    const double gamma = 1 / sqrt(1 - lb_dot(velocity, velocity));
    for (lb_segment *s = mover->segment; s < mover->segment + mover->count; s++) {
        const double along = lb_dot(velocity, s->tangent);
        s->tangent = lb_step(s->tangent, gamma * (gamma * along / (gamma + 1) - 1), velocity);
        s->length *= gamma * (1 - along);
    }

    lb_segments_normalise(mover);
}

void lb_segments_close(lb_mover *mover) {
    for (int pass = 0; pass < 3 && lb_norm(lb_segments_drift(mover)) > DBL_EPSILON; pass++)
        lb_segments_boost(mover, lb_segments_drift(mover));
}

static bool segments_measure(lb_mover *mover) {
    long_vec position = {0, 0, 0};
    long_vec mean = {0, 0, 0};
    long double z = 0;
    mover->speed_defect = mover->radius = 0;

    for (lb_segment *s = mover->segment; s < mover->segment + mover->count; s++) {
        s->start = rounded(position);
        s->z = (double)z;
        accumulate(&mean, s->length, lb_step(s->start, s->length / 2, s->tangent));
        accumulate(&position, s->length, s->tangent);
        z += s->length;
        mover->speed_defect = lb_max(mover->speed_defect, fabs(lb_norm(s->tangent) - 1));
    }

    mover->speed_defect = lb_max(mover->speed_defect, fabs((double)z - 1));
    mover->closure_defect = lb_norm(rounded(position));
    for (lb_segment *s = mover->segment; s < mover->segment + mover->count; s++) {
        const lb_vec offset = lb_sub(s->start, rounded(mean));
        mover->radius = lb_max(mover->radius, lb_norm(offset));
        s->start = lb_add(mover->mean, offset);
    }

    return true;
}

size_t lb_segments_find(const lb_mover *mover, double z) {
    const size_t begun =
        lb_count_below(&mover->segment->z, sizeof(lb_segment), mover->count, nextafter(z, 2));
    return begun ? begun - 1 : 0;
}

static void segments_at(const lb_mover *mover, double z, lb_vec *position, lb_vec *tangent) {
    z -= floor(z);
    const lb_segment *s = &mover->segment[lb_segments_find(mover, z)];
    *position = lb_step(s->start, z - s->z, s->tangent);
    *tangent = s->tangent;
}

static void segments_rotate(lb_mover *mover, lb_vec axis, double angle) {
    for (size_t j = 0; j < mover->count; j++)
        mover->segment[j].tangent = lb_rotate(mover->segment[j].tangent, axis, angle);
}

const lb_mover_kind lb_segments_kind = {"segments", segments_at, segments_measure, segments_rotate};
