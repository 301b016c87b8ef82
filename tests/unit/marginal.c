/* A crossing that lies on a kink could be counted twice or not at all, so the search must call it marginal.
 * One that is a little way off is clear. The crossings' places come from the search of `fragment`. */
#include <string.h>

#include "check.h"
#include "force/jumps.h"
#include "loop/crossings.h"
#include "loop/segments.h"

enum { SEGMENTS = 7 };

static bool is_marginal(const lb_loop *polygon) {
    lb_segment_generator on[2][SEGMENTS + 1] = {0};
    lb_crossing_tally tally;
    must(lb_add_crossing_force(polygon, (lb_segment_generator *[]){on[0], on[1]}, &tally, &report));
    return tally.marginal;
}

/* The same loop, with a straight joint at z on one mover. */
static void split_at(const lb_loop *polygon, int side, double z, lb_loop *split) {
    const lb_mover *whole = &polygon->mover[side];
    lb_mover *mover = &split->mover[side];
    if (!lb_loop_copy(split, polygon))
        exit(1);
    lb_mover_free(mover);
    if (!lb_mover_init(mover, &lb_segments_kind, whole->count + 1))
        exit(1);

    lb_segment *to = mover->segment;
    for (const lb_segment *s = whole->segment; s < whole->segment + whole->count; s++) {
        const bool holds_z = z > 0 && z < s->length;
        if (holds_z)
            *to++ = (lb_segment){.tangent = s->tangent, .length = z};
        *to++ = (lb_segment){.tangent = s->tangent, .length = holds_z ? s->length - z : s->length};
        z -= s->length;
    }
    must(lb_loop_measure(split, &report));
}

int main(void) {
    int crossings = 0;
    for (uint64_t seed = 1; seed <= 40; seed++) {
        LB_SCOPED(lb_loop_free) lb_loop polygon = {0};
        LB_OWNED lb_crossings found = {0};
        must(lb_loop_random(&polygon, &lb_segments_kind, SEGMENTS, seed, &report));
        must(lb_crossings_find(&polygon, 0, &found, &report));
        CHECK(!is_marginal(&polygon), "seed %d", (int)seed);

        for (size_t i = 0; i < found.count; i++, crossings++)
            for (int side = 0; side < 2; side++) {
                LB_SCOPED(lb_loop_free) lb_loop on_it = {0};
                LB_SCOPED(lb_loop_free) lb_loop beside_it = {0};
                split_at(&polygon, side, found.item[i].z[side], &on_it);
                split_at(&polygon, side, found.item[i].z[side] + 1e-7, &beside_it);
                CHECK(is_marginal(&on_it), "seed %d, crossing %zu, mover %d", (int)seed, i, side);
                CHECK(!is_marginal(&beside_it), "seed %d, crossing %zu, mover %d", (int)seed, i, side);
            }
    }
    CHECK(crossings >= 20, "only %d crossings were tried", crossings);
    return failures != 0;
}
