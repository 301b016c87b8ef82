#include "cosmos/slices.h"

#include <stdlib.h>

#include "base/solve.h"
#include "base/vec.h"

/* A slice is added at the end of the life, and at each of these shares lost that has no stage within a factor
 * of NEAR_A_STAGE. The age's error fades about as 1 / lost, and is then nearly a line between slices. */
static const double ADDED_AT[LB_MOST_SLICES - LB_MOST_STAGES - 1] = {
    0.01, 0.014, 0.02, 0.028, 0.04, 0.056, 0.08, 0.11, 0.16, 0.22, 0.3, 0.4, 0.52, 0.66, 0.82};
static const double NEAR_A_STAGE = 1.1;

/* The age's slope with a stage's Gamma is a difference over this share of it. */
static const double GAMMA_NUDGE = 1e-6;

static bool is_near_a_stage(const lb_life *life, double lost) {
    for (size_t s = 0; s < life->stages; s++)
        if (life->lost[s] < NEAR_A_STAGE * lost && lost < NEAR_A_STAGE * life->lost[s])
            return true;
    return false;
}

static void add_slices(lb_life *sliced, const lb_life *life) {
    for (size_t i = 0; i < LB_COUNT(ADDED_AT); i++)
        if (!is_near_a_stage(life, ADDED_AT[i]))
            sliced->lost[sliced->stages++] = ADDED_AT[i];

    sliced->lost[sliced->stages++] = 1;
    qsort(sliced->lost, sliced->stages, sizeof(double), lb_ascending);
}

static void set_hastening(lb_slices *slices, const lb_life *life, size_t stage) {
    const double nudge = GAMMA_NUDGE * life->gamma[stage];
    lb_life brighter = *life;
    brighter.gamma[stage] += nudge;
    lb_life_set_ages(&brighter);

    /* Just after birth, tau = lost / Gamma. */
    const double at_birth = stage == 0 ? 1 / life->gamma[0] : 0;
    for (size_t k = 0; k < slices->life.stages; k++) {
        const double age = slices->moment[k].age;
        const double nudged_age = lb_life_at(&brighter, slices->life.lost[k]).age;
        slices->hastening[k][stage] = age > 0 ? (1 - nudged_age / age) / nudge : at_birth;
    }
}

void lb_slices_of_life(lb_slices *slices, const lb_life *life, bool finely) {
    slices->life = *life;
    slices->life.emitter = NULL;
    if (finely && life->stages > 1)
        add_slices(&slices->life, life);

    for (size_t k = 0; k < slices->life.stages; k++) {
        slices->moment[k] = lb_life_at(life, slices->life.lost[k]);
        slices->life.gamma[k] = slices->moment[k].gamma;
    }
    lb_life_set_ages(&slices->life);

    for (size_t stage = 0; stage < life->stages; stage++)
        set_hastening(slices, life, stage);
}
