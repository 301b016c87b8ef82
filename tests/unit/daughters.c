/* Seeded loops are cut into daughters, through the public library. */
#include "check.h"
#include "loopbeam.h"

enum { MOST_DAUGHTERS = 2000 };

/* Returns how many daughters there are. */
static size_t check_family(const lb_loop *parent, uint64_t seed) {
    static lb_daughter_row daughter[MOST_DAUGHTERS];
    size_t count;
    must(lb_list_daughters(parent, 0, MOST_DAUGHTERS, daughter, &count, &report));

    double energy = 0;
    lb_vec momentum = {0, 0, 0};
    for (size_t i = 0; i < count && i < MOST_DAUGHTERS; i++) {
        energy += daughter[i].energy_fraction;
        momentum = lb_step(momentum, daughter[i].energy_fraction, lb_vec_at(daughter[i].velocity));

        size_t crossings;
        must(lb_list_crossings(daughter[i].loop, 0, 0, NULL, &crossings, &report));
        CHECK(crossings == 0, "seed %d: daughter %zu has %zu", (int)seed, i, crossings);
        lb_loop_destroy(daughter[i].loop);
    }

    CHECK(fabs(energy - 1) < 1e-10, "seed %d: %g", (int)seed, energy - 1);
    CHECK(lb_norm(momentum) < 1e-10, "seed %d: %g", (int)seed, lb_norm(momentum));
    return count;
}

int main(void) {
    const uint64_t loops = (uint64_t)cases(200);
    size_t daughters = 0;

    for (uint64_t seed = 1; seed <= loops; seed++) {
        const bool smooth = seed % 10 == 0;
        lb_loop *loop;
        must(lb_loop_from_seed(&loop, seed, smooth ? 5 : 0, smooth ? 0 : 4 + seed % 40, &report));
        daughters += check_family(loop, seed);
        lb_loop_destroy(loop);
    }

    CHECK(daughters > 3 * loops, "only %zu daughters", daughters);
    return failures != 0;
}
