/* Daughters stay in the parent's frame until they are final, each with its clock started at its birth. A
 * slice of time in a daughter's own frame would reach back into its parent's history. */
#include "loop/fragment.h"

#include <stdio.h>

#include "loop/crossings.h"
#include "loop/segments.h"

/* What a cut leaves of a segment is dropped below this length, which is the rounding of z. */
static const double SLIVER = 1e-14;
/* A daughter with less of the parent's energy than this, or with 1 - v^2 below the second number, is lost in
 * rounding. */
static const double LEAST_ENERGY = 1e-12;
static const double LEAST_SLOWNESS = 1e-11;
/* A smooth mover becomes segments that turn by this many radians on average, which changes P by about 0.5%.
 */
static const double TURN_OF_A_SEGMENT = 0.05;
enum { FEWEST_SEGMENTS = 128, MOST_SEGMENTS = 4096 };
enum { MOST_CUTS = 1000000 };

/* Loops that are yet to be searched, with their movers of length 1. */
typedef LB_LIST(lb_daughter) loop_stack;

static void stack_free(loop_stack *stack) {
    for (size_t i = 0; i < stack->count; i++)
        lb_loop_free(&stack->item[i].loop);
    free(stack->item);
}

void lb_daughter_free(lb_daughter *daughter) {
    lb_loop_free(&daughter->loop);
}

void lb_fragments_free(lb_fragments *fragments) {
    for (size_t i = 0; i < fragments->daughters.count; i++)
        lb_daughter_free(&fragments->daughters.item[i]);
    free(fragments->daughters.item);
    *fragments = (lb_fragments){0};
}

/* The segments from z = from to from + length, scaled to length 1. */
static bool cut_mover(const lb_mover *whole, double from, double length, lb_mover *part) {
    if (!lb_mover_init(part, &lb_segments_kind, whole->count + 1))
        return false;

    from -= floor(from);
    size_t j = lb_segments_find(whole, from);
    double skipped = from - whole->segment[j].z;

    part->count = 0;
    for (size_t taken = 0; length > SLIVER && taken <= whole->count; taken++) {
        const lb_segment *segment = &whole->segment[j];
        const double piece = lb_min(segment->length - skipped, length);
        if (piece > SLIVER || piece == segment->length)
            part->segment[part->count++] = (lb_segment){.tangent = segment->tangent, .length = piece};

        length -= piece;
        skipped = 0;
        j = (j + 1) % whole->count;
    }

    lb_segments_normalise(part);
    return part->kind->measure(part);
}

/* Each daughter starts at the event of the crossing. Its minus mover has a period ending there, and its plus
 * mover one beginning there. */
static bool cut_loop(const lb_daughter *whole, double u, double v, double length, lb_daughter *part) {
    const lb_mover *mover = whole->loop.mover;
    part->energy_fraction = whole->energy_fraction * length;
    if (!cut_mover(&mover[LB_MINUS], u - length, length, &part->loop.mover[LB_MINUS]) ||
        !cut_mover(&mover[LB_PLUS], v, length, &part->loop.mover[LB_PLUS]))
        return false;

    const lb_vec drifts =
        lb_add(lb_segments_drift(&part->loop.mover[LB_MINUS]), lb_segments_drift(&part->loop.mover[LB_PLUS]));
    part->velocity = lb_scale(0.5, drifts);
    return true;
}

static int push_daughters(const lb_daughter *whole, const lb_crossing *crossing, loop_stack *stack,
                          lb_report *report) {
    const double u = crossing->z[LB_MINUS];
    const double v = crossing->z[LB_PLUS];
    const double d = crossing->length_fraction;
    if (!LB_RESERVE(stack, stack->count + 2))
        return LB_NO_MEMORY(report);

    lb_daughter *parts = stack->item + stack->count;
    parts[0] = (lb_daughter){0};
    parts[1] = (lb_daughter){0};
    stack->count += 2;
    const bool made = cut_loop(whole, u - d, v + d, 1 - d, &parts[0]) && cut_loop(whole, u, v, d, &parts[1]);
    return made ? LB_OK : LB_NO_MEMORY(report);
}

static int bring_to_rest(lb_daughter *daughter, lb_report *report) {
    lb_loop *loop = &daughter->loop;
    for (int side = 0; side < 2 && daughter->energy_fraction < 1; side++) {
        lb_segments_boost(&loop->mover[side], daughter->velocity);
        lb_segments_close(&loop->mover[side]);
        snprintf(loop->family, sizeof loop->family, "daughter");
    }
    return lb_loop_measure(loop, report);
}

int lb_loop_cut_first(const lb_loop *polygon, double least_fraction, lb_daughter *larger, lb_report *report) {
    LB_OWNED lb_crossings first = {0};
    LB_TRY(lb_crossings_find_first(polygon, least_fraction, &first, report));
    larger->energy_fraction = 1;
    if (first.count == 0)
        return LB_OK;

    const lb_daughter whole = {*polygon, 1};
    const double d = first.item->length_fraction;
    if (!cut_loop(&whole, first.item->z[LB_MINUS] - d, first.item->z[LB_PLUS] + d, 1 - d, larger))
        return LB_NO_MEMORY(report);
    return bring_to_rest(larger, report);
}

/* Moves the daughter into the list. */
static int keep(lb_daughter *daughter, lb_fragments *fragments, lb_report *report) {
    LB_TRY(bring_to_rest(daughter, report));

    if (!LB_PUSH(&fragments->daughters, *daughter))
        return LB_NO_MEMORY(report);
    *daughter = (lb_daughter){0};
    return LB_OK;
}

static bool is_negligible(const lb_daughter *daughter, double least_fraction) {
    return daughter->energy_fraction < lb_max(least_fraction, LEAST_ENERGY) ||
           1 - lb_dot(daughter->velocity, daughter->velocity) < LEAST_SLOWNESS;
}

static size_t segments_for(const lb_loop *loop) {
    enum { SAMPLES = 1024 };
    double most = FEWEST_SEGMENTS;

    for (const lb_mover *mover = loop->mover; mover < loop->mover + 2; mover++) {
        lb_vec position;
        lb_vec before;
        mover->kind->at(mover, 0, &position, &before);

        double turning = 0;
        for (int j = 1; j <= SAMPLES && lb_mover_is_smooth(mover); j++) {
            lb_vec tangent;
            mover->kind->at(mover, (double)j / SAMPLES, &position, &tangent);
            turning += lb_distance(tangent, before);
            before = tangent;
        }
        most = lb_max(most, turning / TURN_OF_A_SEGMENT);
    }

    /* An odd number keeps a symmetric loop's kinks from meeting at its crossings. */
    return (size_t)lb_min(most, MOST_SEGMENTS) | 1;
}

/* Leaves a smooth loop that never crosses itself as it is, and says so in *whole. */
static int make_polygon(lb_loop *loop, double least_fraction, bool *whole, lb_report *report) {
    LB_OWNED lb_crossings first = {0};
    LB_TRY(lb_crossings_find_first(loop, least_fraction, &first, report));
    *whole = first.count == 0;
    if (*whole) {
        lb_notice(report, "the loop does not cross itself, so it stays smooth and is not made a polygon");
        return LB_OK;
    }

    const size_t segments = segments_for(loop);
    lb_notice(report,
              "each smooth mover becomes a polygon of %zu segments, to be cut; that may add tiny crossings "
              "near cusps, "
              "which --min-fraction ignores",
              segments);
    return lb_loop_to_polygon(loop, segments, report);
}

static int follow(loop_stack *stack, double least_fraction, lb_fragments *fragments, lb_report *report) {
    LB_OWNED lb_crossings first = {0};

    while (stack->count) {
        LB_SCOPED(lb_daughter_free) lb_daughter daughter = stack->item[--stack->count];
        if (is_negligible(&daughter, least_fraction)) {
            fragments->dropped++;
            fragments->dropped_energy += daughter.energy_fraction;
            fragments->dropped_momentum =
                lb_step(fragments->dropped_momentum, daughter.energy_fraction, daughter.velocity);
            continue;
        }

        const int status = lb_crossings_find_first(&daughter.loop, least_fraction, &first, report);
        LB_TRY(fragments->cuts ? lb_within(report, status, "in a daughter") : status);
        if (first.count == 0) {
            LB_TRY(keep(&daughter, fragments, report));
            continue;
        }

        if (++fragments->cuts > MOST_CUTS)
            return LB_FAIL(report,
                           "the loop is still fragmenting after the limit of %d cuts; give --min-fraction",
                           MOST_CUTS);
        LB_TRY(push_daughters(&daughter, first.item, stack, report));
    }
    return LB_OK;
}

static int largest_first(const void *left, const void *right) {
    return lb_ascending(&((const lb_daughter *)right)->energy_fraction,
                        &((const lb_daughter *)left)->energy_fraction);
}

int lb_loop_fragment(const lb_loop *parent, double least_fraction, lb_fragments *fragments,
                     lb_report *report) {
    LB_SCOPED(stack_free) loop_stack stack = {0};
    if (!LB_PUSH(&stack, ((lb_daughter){.energy_fraction = 1})) || !lb_loop_copy(&stack.item->loop, parent))
        return LB_NO_MEMORY(report);

    bool whole = false;
    if (!lb_loop_is_polygon(parent))
        LB_TRY(make_polygon(&stack.item->loop, least_fraction, &whole, report));
    if (whole)
        return keep(stack.item, fragments, report);

    LB_TRY(follow(&stack, least_fraction, fragments, report));
    if (fragments->daughters.count)
        qsort(fragments->daughters.item, fragments->daughters.count, sizeof(lb_daughter), largest_first);
    return LB_OK;
}
