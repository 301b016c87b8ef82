#include "loop/mover.h"

bool lb_mover_init(lb_mover *mover, const lb_mover_kind *kind, size_t count) {
    *mover = (lb_mover){.kind = kind, .count = count, .repeat = 1};
    if (lb_mover_is_smooth(mover))
        mover->harmonic = calloc(count + 1, sizeof *mover->harmonic);
    else
        mover->segment = calloc(count + 1, sizeof *mover->segment);
    return mover->harmonic || mover->segment;
}

void lb_mover_free(lb_mover *mover) {
    free(mover->harmonic);
    free(mover->segment);
    *mover = (lb_mover){0};
}

void lb_mover_replace(lb_mover *mover, lb_mover *other) {
    lb_mover_free(mover);
    *mover = *other;
    *other = (lb_mover){0};
}

double lb_mover_phase(const lb_mover *mover, lb_vec k, double z, double *slope) {
    lb_vec position;
    lb_vec tangent;
    mover->kind->at(mover, z, &position, &tangent);
    *slope = lb_distance2(k, tangent) / 2;
    return z - lb_dot(k, position);
}

typedef struct {
    const lb_mover *mover;
    lb_vec k;
    double phase;
} phase_goal;

static double phase_excess(const void *context, double z, double *slope) {
    const phase_goal *goal = context;
    return lb_mover_phase(goal->mover, goal->k, z, slope) - goal->phase;
}

double lb_mover_unphase(const lb_mover *mover, lb_vec k, double phase, double guess) {
    const phase_goal goal = {mover, k, phase};
    const double middle = phase + lb_dot(k, mover->mean);
    const double reach = 1.1 * mover->radius;
    return lb_solve_increasing(phase_excess, &goal, middle - reach, middle + reach, guess);
}
