/* A loop's spectrum through its life: stages at which it has lost a share chi of its length. Between stages
 * P_m is linear in chi, and after the last it stays as it is. A loop that does not age has one stage. */
#ifndef LB_COSMOS_LIFE_H
#define LB_COSMOS_LIFE_H

#include "cosmos/emitter.h"

/* A table has at most the first number of stages, to which slices.h may add a few. */
enum { LB_MOST_STAGES = 64, LB_MOST_SLICES = LB_MOST_STAGES + 16 };

/* A row of a table of spectra. */
typedef struct {
    lb_power_bin bin;
    double lost;
    double mesh_err;  /* the part of the bin's error that an evolution's mesh made */
    double gamma_err; /* of the sum of this stage's bins; NaN if it is not known apart from theirs */
} lb_staged_bin;

/* Start from {0}. */
typedef struct {
    size_t stages;
    double lost[LB_MOST_SLICES]; /* it rises from 0 */
    double gamma[LB_MOST_SLICES], gamma_err[LB_MOST_SLICES];
    double age[LB_MOST_SLICES];      /* tau, the integral of d chi / Gamma */
    double exposure[LB_MOST_SLICES]; /* the integral of (1 - chi) d chi / Gamma, which is that of l dt */
    lb_emitter *emitter;             /* NULL if only the loop's length is of interest */
} lb_life;

void lb_life_free(lb_life *life);

int lb_life_of_power_law(lb_life *life, double exponent, double gamma, lb_report *report) LB_MUST_USE;

/* The rows may come in any order. See lb_emitter_of_bins for the rest. */
int lb_life_of_bins(lb_life *life, const lb_staged_bin *rows, size_t count, double stride, bool with_errors,
                    lb_report *report) LB_MUST_USE;

/* Sets the ages and exposures from the stages' Gamma. */
void lb_life_set_ages(lb_life *life);

/* A moment of the life: between `stage` and the next, of which it has this `share`. */
typedef struct {
    size_t stage;
    double share, gamma, age;
} lb_life_moment;

lb_life_moment lb_life_at(const lb_life *life, double lost);

/* The mean of l / L over the time from birth until this share is lost. */
double lb_life_mean_length(const lb_life *life, double lost);

#endif
