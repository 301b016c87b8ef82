/* A merge or a split changes P by about the mean square change of the tangent, times a weight that is larger
 * for short segments and near the other mover's tangents. Each choice here is made by that estimate. */
#include "evolve/mesh.h"

#include <string.h>

#include "loop/segments.h"

/* The weight is LONG_WEIGHT + SHORT_WEIGHT / sqrt(length), up to GREATEST_WEIGHT. It was fitted to the exact
 * change of P for each possible merge in two network loops, and is mostly within a factor of two. */
static const double LONG_WEIGHT = 2;
static const double SHORT_WEIGHT = 0.15;
static const double GREATEST_WEIGHT = 40;

/* A segment's sensitivity doubles where the mean of 1 / (angle^2 + NEAREST_ANGLE^2) over the other mover is
 * this. The mean is about 2 for a tangent in no special place. */
static const double DOUBLING_NEARNESS = 6;
static const double NEAREST_ANGLE = 0.02;

/* A split takes away this share of a segment's own error. */
static const double SPLIT_GAIN = 0.75;

/* A kink rounds off only on the side before it, as the logarithm of the distance. That segment is cut at this
 * share of its length from the kink, and the far part keeps FAR_VARIATION of the bend, as a logarithm would.
 */
static const double NEAR_A_KINK = 0.25;
static const double FAR_VARIATION = 0.42;

/* A segment is moved only for a gain of WORTH_MOVING times the loss, and only one segment in
 * SEGMENTS_FOR_A_MOVE at a time. Otherwise the mesh would churn, and each merge loses a little. */
static const double WORTH_MOVING = 1.5;
enum { SEGMENTS_FOR_A_MOVE = 8 };

/* For the same reason, a segment is added only if it is worth this many times one that would be given up. */
static const double WORTH_ADDING = 3;

void lb_mesh_free(lb_mesh *mesh) {
    free(mesh->mover[LB_MINUS].item);
    free(mesh->mover[LB_PLUS].item);
    *mesh = (lb_mesh){0};
}

bool lb_mesh_of_loop(lb_mesh *mesh, const lb_loop *polygon) {
    for (int side = 0; side < 2; side++) {
        const lb_mover *from = &polygon->mover[side];
        mesh->mover[side].count = 0;
        for (const lb_segment *s = from->segment; s < from->segment + from->count; s++)
            if (!LB_PUSH(&mesh->mover[side], ((lb_mesh_segment){s->tangent, s->length})))
                return false;
    }
    return true;
}

bool lb_mesh_copy(lb_mesh *copy, const lb_mesh *mesh) {
    for (int side = 0; side < 2; side++) {
        const lb_mesh_mover *from = &mesh->mover[side];
        if (!LB_RESERVE(&copy->mover[side], from->count))
            return false;
        memcpy(copy->mover[side].item, from->item, from->count * sizeof *from->item);
        copy->mover[side].count = from->count;
    }
    return true;
}

int lb_mesh_to_loop(const lb_mesh *mesh, lb_loop *polygon, lb_report *report) {
    for (int side = 0; side < 2; side++) {
        const lb_mesh_mover *from = &mesh->mover[side];
        lb_mover *mover = &polygon->mover[side];
        lb_mover_free(mover);
        if (!lb_mover_init(mover, &lb_segments_kind, from->count))
            return LB_NO_MEMORY(report);

        for (size_t i = 0; i < from->count; i++)
            mover->segment[i] =
                (lb_segment){.tangent = from->item[i].tangent, .length = from->item[i].length};
        lb_segments_normalise(mover);
        lb_segments_close(mover);
    }
    return lb_loop_measure(polygon, report);
}

void lb_mesh_follow(lb_mesh *mesh, const lb_loop *polygon) {
    for (int side = 0; side < 2; side++)
        for (size_t i = 0; i < mesh->mover[side].count; i++) {
            lb_mesh_segment *s = &mesh->mover[side].item[i];
            s->tangent = polygon->mover[side].segment[i].tangent;
            s->length = polygon->mover[side].segment[i].length;
            s->bend = lb_step(s->bend, -lb_dot(s->bend, s->tangent), s->tangent);
        }
}

static lb_mesh_segment *after(const lb_mesh_mover *mover, size_t i) {
    return &mover->item[i + 1 < mover->count ? i + 1 : 0];
}

static void set_sensitivities(lb_mesh_mover *mover, const lb_mesh_mover *other) {
    for (lb_mesh_segment *a = mover->item; a < mover->item + mover->count; a++) {
        double nearness = 0;
        for (const lb_mesh_segment *b = other->item; b < other->item + other->count; b++)
            nearness += b->length / (lb_distance2(a->tangent, b->tangent) + lb_square(NEAREST_ANGLE));
        a->sensitivity = 1 + nearness / DOUBLING_NEARNESS;
    }
}

static double weight_of_length(double length) {
    return lb_min(LONG_WEIGHT + SHORT_WEIGHT / sqrt(length), GREATEST_WEIGHT);
}

static lb_vec bend_ahead(const lb_mesh_segment *s, double horizon) {
    return lb_step(s->bend, horizon, s->bending);
}

/* A share of P, like the loss of a merge. */
static double gain_of_split(const lb_mesh_segment *s, double horizon) {
    const lb_vec bend = bend_ahead(s, horizon);
    const double mean_square = SPLIT_GAIN * s->length * lb_dot(bend, bend) / 12;
    return s->sensitivity * weight_of_length(s->length / 4) * mean_square;
}

static double loss_of_merge(const lb_mesh_mover *mover, size_t i, double horizon) {
    const lb_mesh_segment *a = &mover->item[i];
    const lb_mesh_segment *b = after(mover, i);
    const lb_vec kink = lb_sub(b->tangent, a->tangent);
    const lb_vec ahead = lb_step(kink, horizon, lb_sub(b->turning, a->turning));

    const double reduced_length = a->length * b->length / (a->length + b->length);
    const double mean_square = reduced_length * lb_max(lb_dot(kink, kink), lb_dot(ahead, ahead));
    return lb_max(a->sensitivity, b->sensitivity) * weight_of_length(reduced_length) * mean_square;
}

/* A segment, and what is gained by splitting it or lost by merging it with the next. */
typedef struct {
    size_t place;
    double worth;
} choice;

static choice best_split(const lb_mesh_mover *mover, double horizon) {
    choice best = {0, -1};
    for (size_t i = 0; i < mover->count; i++) {
        const double gain = gain_of_split(&mover->item[i], horizon);
        if (gain > best.worth)
            best = (choice){i, gain};
    }
    return best;
}

static choice best_merge(const lb_mesh_mover *mover, double horizon) {
    choice best = {0, INFINITY};
    for (size_t i = 0; i < mover->count; i++) {
        const double loss = loss_of_merge(mover, i, horizon);
        if (loss < best.worth)
            best = (choice){i, loss};
    }
    return best;
}

/* The part of a segment from `from` to `to` of its length, which keeps this share of its variation. */
static lb_mesh_segment part_of(const lb_mesh_segment *s, double from, double to, double variation) {
    const double offset = (from + to - 1) / 2;
    lb_mesh_segment part = *s;
    part.tangent = lb_unit(lb_step(s->tangent, offset, s->bend));
    part.length = (to - from) * s->length;
    part.bend = lb_scale(variation, s->bend);
    part.turning = lb_step(s->turning, offset, s->bending);
    part.bending = lb_scale(variation, s->bending);
    for (int order = 0; order < 3; order++)
        part.rate[order] = lb_four_scale(to - from, s->rate[order]);
    return part;
}

static bool split(lb_mesh_mover *mover, size_t i) {
    if (!LB_RESERVE(mover, mover->count + 1))
        return false;

    const lb_mesh_segment whole = mover->item[i];
    const double kink = lb_distance(whole.tangent, after(mover, i)->tangent);
    const bool at_kink = kink > lb_norm(bend_ahead(&whole, LB_MESH_HORIZON));
    const double cut = at_kink ? 1 - NEAR_A_KINK : 0.5;

    memmove(mover->item + i + 1, mover->item + i, (mover->count++ - i) * sizeof whole);
    mover->item[i] = part_of(&whole, 0, cut, at_kink ? FAR_VARIATION : 0.5);
    mover->item[i + 1] = part_of(&whole, cut, 1, at_kink ? 1 : 0.5);
    return true;
}

/* The variation along two joined segments, by least squares, from each one's own and the step between them.
 */
static lb_vec joined_variation(double share, lb_vec first, lb_vec step, lb_vec second) {
    return lb_step(lb_step(lb_scale(6 * share * (1 - share), step), share * share, first),
                   lb_square(1 - share), second);
}

static void merge(lb_mesh_mover *mover, size_t i) {
    const lb_mesh_segment a = mover->item[i];
    const lb_mesh_segment b = *after(mover, i);
    const double share = a.length / (a.length + b.length);
    const lb_vec sum = lb_step(lb_scale(share, a.tangent), 1 - share, b.tangent);

    lb_mesh_segment *joined = after(mover, i);
    joined->tangent = lb_norm(sum) > 0 ? lb_unit(sum) : a.tangent;
    joined->length = a.length + b.length;
    joined->bend = joined_variation(share, a.bend, lb_sub(b.tangent, a.tangent), b.bend);
    joined->turning = lb_step(lb_scale(share, a.turning), 1 - share, b.turning);
    joined->bending = joined_variation(share, a.bending, lb_sub(b.turning, a.turning), b.bending);
    joined->sensitivity = share * a.sensitivity + (1 - share) * b.sensitivity;
    for (int order = 0; order < 3; order++)
        joined->rate[order] = lb_four_step(a.rate[order], 1, b.rate[order]);

    memmove(mover->item + i, mover->item + i + 1, (--mover->count - i) * sizeof a);
}

/* False: out of memory. */
static bool reach_count(lb_mesh_mover *mover, const lb_mesh_goal *goal, int side) {
    const double least_worth = goal->least_worth / (double)mover->count;
    while (mover->count > goal->fewest[side]) {
        const choice cheapest = best_merge(mover, goal->horizon);
        if (mover->count <= goal->most[side] && cheapest.worth >= least_worth)
            break;
        merge(mover, cheapest.place);
    }

    /* Segments that must be added cost P nothing, so they go where the whole horizon will need them. */
    while (mover->count < goal->fewest[side])
        if (!split(mover, best_split(mover, LB_MESH_HORIZON).place))
            return false;

    while (mover->count < goal->most[side]) {
        const choice richest = best_split(mover, goal->horizon);
        if (richest.worth <= WORTH_ADDING * least_worth)
            break;
        if (!split(mover, richest.place))
            return false;
    }
    return true;
}

static bool move_segments(lb_mesh_mover *mover, double horizon) {
    const size_t count = mover->count;
    for (size_t moves = 0; moves < count / SEGMENTS_FOR_A_MOVE; moves++) {
        const choice to_merge = best_merge(mover, horizon);
        const choice to_split = best_split(mover, horizon);
        if (to_split.worth <= WORTH_MOVING * to_merge.worth)
            break;
        if (to_split.place == to_merge.place || to_split.place == (to_merge.place + 1) % count)
            break;

        if (!split(mover, to_split.place))
            return false;
        merge(mover, to_merge.place + (to_merge.place > to_split.place));
    }
    return true;
}

/* A split or a merge keeps the energy, and the momentum to second order in its angle. Closing the movers
 * takes that back. */
int lb_mesh_adapt(lb_mesh *mesh, const lb_mesh_goal *goal, lb_report *report) {
    for (int side = 0; side < 2; side++)
        set_sensitivities(&mesh->mover[side], &mesh->mover[!side]);

    for (int side = 0; side < 2; side++) {
        lb_mesh_mover *mover = &mesh->mover[side];
        if (!reach_count(mover, goal, side) || (goal->horizon > 0 && !move_segments(mover, goal->horizon)))
            return LB_NO_MEMORY(report);
    }

    LB_SCOPED(lb_loop_free) lb_loop closed = {0};
    LB_TRY(lb_mesh_to_loop(mesh, &closed, report));
    lb_mesh_follow(mesh, &closed);
    return LB_OK;
}
