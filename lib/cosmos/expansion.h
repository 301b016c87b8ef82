/* The history of a flat universe, and of a string network in it. c = 1, times are in seconds, and a = 1
 * today. docs/background.md gives the equations. */
#ifndef LB_COSMOS_EXPANSION_H
#define LB_COSMOS_EXPANSION_H

#include <stdbool.h>

#include "base/units.h"

/* At a temperature in GeV: the degrees of freedom of the energy density and of the entropy. */
typedef struct {
    double temperature, energy, entropy;
} lb_freedom;
extern const lb_freedom lb_freedoms[];
extern const size_t lb_freedom_count;

typedef struct {
    double log_scale; /* ln a */
    double hubble, time, horizon;
    double correlation, speed; /* of the long strings: their spacing over the time, and their velocity */
} lb_epoch;

/* The efficiency with which long strings chop off loops, from Martins and Shellard's simulations. */
#define LB_CHOPPING 0.23

/* Epochs at even steps of ln a, the last of which is today. Start from {0}. */
typedef struct {
    lb_epoch *epoch;
    size_t count;
    double step;
} lb_epochs;

/* Zeros in `given` stand for the defaults. */
lb_universe lb_universe_complete(const lb_universe *given);

int lb_epochs_compute(lb_epochs *history, const lb_universe *universe, lb_report *report) LB_MUST_USE;
void lb_epochs_free(lb_epochs *history);

/* A moment between the epochs. */
typedef struct {
    double scale, hubble, time;
} lb_moment;

/* Epochs are numbered by a real place, and lines are laid between their logarithms. */
lb_moment lb_moment_at(const lb_epochs *history, double place);
double lb_place_of_time(const lb_epochs *history, double time);
double lb_place_of_redshift(const lb_epochs *history, double redshift);

/* The comoving distance to a redshift, in seconds. */
double lb_comoving_distance(const lb_epochs *history, double redshift);

/* H0 for h = 1, in hertz: 100 km / s / Mpc. */
#define LB_HUBBLE_UNIT (1e5 / (1e6 * LB_PARSEC))

#endif
