/* The power's error goes as the mean square error of the tangent. So each choice here is by how much it adds
 * to that, or takes from it, a little way ahead. */
#include "force/mesh.h"

#include <string.h>

#include "loop/segments.h"

/* How far ahead, in e-foldings of length. This, NEAR_A_KINK and WORTH_MOVING were chosen on five network
 * loops with 48 segments. Halving any of them moves P by under 1%. */
static const double HORIZON = 0.4;

/* A split takes away this share of a segment's own error. */
static const double SPLIT_GAIN = 0.75;

/* A kink rounds off only on the side before it, as the logarithm of the distance. That segment is cut at this
 * share of its length from the kink, and the far part keeps FAR_VARIATION of the bend, as a logarithm would.
 */
static const double NEAR_A_KINK = 0.25;
static const double FAR_VARIATION = 0.42;

/* A segment is moved only for a gain this many times the loss, and one in so many at a time. Otherwise the
 * mesh would churn, and each merge loses a little. */
static const double WORTH_MOVING = 1.5;
enum { SEGMENTS_FOR_A_MOVE = 8 };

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

static lb_vec bend_ahead(const lb_mesh_segment *s) {
    return lb_step(s->bend, HORIZON, s->bending);
}

static double gain_of_split(const lb_mesh_mover *mover, size_t i) {
    const lb_vec bend = bend_ahead(&mover->item[i]);
    return SPLIT_GAIN * mover->item[i].length * lb_dot(bend, bend) / 12;
}

static double loss_of_merge(const lb_mesh_mover *mover, size_t i) {
    const lb_mesh_segment *a = &mover->item[i];
    const lb_mesh_segment *b = after(mover, i);
    const lb_vec kink = lb_sub(b->tangent, a->tangent);
    const lb_vec ahead = lb_step(kink, HORIZON, lb_sub(b->turning, a->turning));
    return a->length * b->length / (a->length + b->length) * lb_max(lb_dot(kink, kink), lb_dot(ahead, ahead));
}

static size_t best_split(const lb_mesh_mover *mover) {
    size_t best = 0;
    for (size_t i = 1; i < mover->count; i++)
        if (gain_of_split(mover, i) > gain_of_split(mover, best))
            best = i;
    return best;
}

static size_t best_merge(const lb_mesh_mover *mover) {
    size_t best = 0;
    double least = INFINITY;
    for (size_t i = 0; i < mover->count; i++) {
        const double loss = loss_of_merge(mover, i);
        if (loss < least) {
            least = loss;
            best = i;
        }
    }
    return best;
}

/* The part of a segment from `from` to `to` of its length, which keeps this share of its variation. */
static lb_mesh_segment part_of(const lb_mesh_segment *s, double from, double to, double variation) {
    const double offset = (from + to - 1) / 2;
    return (lb_mesh_segment){lb_unit(lb_step(s->tangent, offset, s->bend)), (to - from) * s->length,
                             lb_scale(variation, s->bend), lb_step(s->turning, offset, s->bending),
                             lb_scale(variation, s->bending)};
}

static bool split(lb_mesh_mover *mover, size_t i) {
    if (!LB_RESERVE(mover, mover->count + 1))
        return false;

    const lb_mesh_segment whole = mover->item[i];
    const bool at_kink = lb_distance(whole.tangent, after(mover, i)->tangent) > lb_norm(bend_ahead(&whole));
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
    lb_mesh_segment *b = after(mover, i);
    const double share = a.length / (a.length + b->length);
    const lb_vec sum = lb_step(lb_scale(share, a.tangent), 1 - share, b->tangent);

    *b = (lb_mesh_segment){lb_norm(sum) > 0 ? lb_unit(sum) : a.tangent, a.length + b->length,
                           joined_variation(share, a.bend, lb_sub(b->tangent, a.tangent), b->bend),
                           lb_step(lb_scale(share, a.turning), 1 - share, b->turning),
                           joined_variation(share, a.bending, lb_sub(b->turning, a.turning), b->bending)};
    memmove(mover->item + i, mover->item + i + 1, (--mover->count - i) * sizeof a);
}

static bool adapt_mover(lb_mesh_mover *mover, size_t count) {
    while (mover->count > count)
        merge(mover, best_merge(mover));
    while (mover->count < count)
        if (!split(mover, best_split(mover)))
            return false;

    for (size_t moves = 0; moves < count / SEGMENTS_FOR_A_MOVE; moves++) {
        const size_t to_merge = best_merge(mover);
        const size_t to_split = best_split(mover);
        if (gain_of_split(mover, to_split) <= WORTH_MOVING * loss_of_merge(mover, to_merge))
            break;
        if (to_split == to_merge || to_split == (to_merge + 1) % count)
            break;
        if (!split(mover, to_split))
            return false;
        merge(mover, to_merge + (to_merge > to_split));
    }
    return true;
}

/* A split or a merge keeps the energy, and the momentum to second order in its angle. Closing the movers
 * takes that back. */
int lb_mesh_adapt(lb_mesh *mesh, const size_t count[2], lb_report *report) {
    if (!adapt_mover(&mesh->mover[LB_MINUS], count[LB_MINUS]) ||
        !adapt_mover(&mesh->mover[LB_PLUS], count[LB_PLUS]))
        return LB_NO_MEMORY(report);

    LB_SCOPED(lb_loop_free) lb_loop closed = {0};
    LB_TRY(lb_mesh_to_loop(mesh, &closed, report));
    lb_mesh_follow(mesh, &closed);
    return LB_OK;
}
