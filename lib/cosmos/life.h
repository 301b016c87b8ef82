/* A loop's spectrum through its life: stages at which it has lost a share chi of its length. Between stages
 * P_m is linear in chi, and after the last it stays as it is. A loop that does not age has one stage. */
#ifndef LB_COSMOS_LIFE_H
#define LB_COSMOS_LIFE_H

#include "cosmos/emitter.h"

enum { LB_MOST_STAGES = 64 };

/* Start from {0}. */
typedef struct {
    size_t stages;
    double lost[LB_MOST_STAGES]; /* it rises from 0 */
    double age[LB_MOST_STAGES];  /* tau, the integral of d chi / Gamma */
    lb_emitter *emitter;
} lb_life;

void lb_life_free(lb_life *life);

int lb_life_of_power_law(lb_life *life, double exponent, double gamma, lb_report *report) LB_MUST_USE;

/* Bin i belongs to the stage lost[i], and they may come in any order. With NULL for `lost` there is one
 * stage. */
int lb_life_of_bins(lb_life *life, const double *lost, const lb_power_bin *bins, size_t count, double stride,
                    lb_report *report) LB_MUST_USE;

/* A moment of the life: between `stage` and the next, of which it has this `share`. */
typedef struct {
    size_t stage;
    double share, gamma, age;
} lb_life_moment;

lb_life_moment lb_life_at(const lb_life *life, double lost);

#endif
