/* Each thing that an evolution measures must reach its errors, in proportion, and must fade. Whether the sum
 * covers the truth is for evolution.c. */
#include "check.h"
#include "evolve/errors.h"

typedef enum { NOTHING, MERGE, DRIFT, GAP } event;

static const double SEGMENTS[2] = {64, 32};
static const double STEP = 1e-3;
static const lb_rates STEADY = {.power = 45, .pdot = {3, 0, 0}, .ldot = {0, 0, 1}};

/* The errors, as shares of P, a time `later` after an event that moves every rate by `change` of P. */
static void shares_after(event what, double change, double later, double shares[LB_QUANTITIES]) {
    lb_rates moved = STEADY;
    moved.power += change * STEADY.power;
    moved.pdot[1] += change * STEADY.power;
    moved.ldot[0] += change * STEADY.power;

    lb_mesh_errors errors = {0};
    lb_errors_begin(&errors, 0, what == MERGE || what == DRIFT ? moved.power : STEADY.power);
    if (what == MERGE)
        lb_errors_add_remeshing(&errors, &moved, &STEADY);

    lb_errors_advance(&errors, STEP, SEGMENTS, (lb_rates[]){STEADY, what == GAP ? moved : STEADY});
    lb_errors_advance(&errors, STEP + later, SEGMENTS, (lb_rates[]){STEADY, STEADY});
    lb_errors_shares(&errors, 0, shares);
}

static double added(event what, double change, double later, lb_quantity quantity) {
    double with[LB_QUANTITIES];
    double without[LB_QUANTITIES];
    shares_after(what, change, later, with);
    shares_after(NOTHING, change, later, without);
    return with[quantity] - without[quantity];
}

int main(void) {
    const double change = 0.01;
    for (event what = MERGE; what <= GAP; what++)
        for (lb_quantity q = 0; q < (what == DRIFT ? 1 : LB_QUANTITIES); q++) {
            const double at_once = added(what, change, 0, q);
            CHECK(at_once > change / 10 && at_once < 3 * change, "event %d, quantity %d: %g", what, q,
                  at_once);
            CHECK(fabs(added(what, 2 * change, 0, q) / at_once - 2) < 0.01, "event %d, quantity %d", what, q);
            CHECK(added(what, change, 1, q) < at_once / 100, "event %d, quantity %d does not fade", what, q);
        }
    return failures != 0;
}
