/* What a loop is heard against: the detector's noise, and the background of all the other loops. */
#ifndef LB_DETECT_NOISE_H
#define LB_DETECT_NOISE_H

#include "cosmos/population.h"
#include "detect/detector.h"
#include "loop/loop.h"

/* Fills in the defaults, and refuses values out of range. */
int lb_observation_settle(const lb_observation *given, lb_observation *observation,
                          lb_report *report) LB_MUST_USE;

static inline bool lb_hears_own_network(const lb_observation *observation) {
    return !observation->no_confusion && observation->confusion_count == 0;
}

/* Adds a loop's binned spectrum to a population, as well as its background needs it. */
int lb_add_loop_spectrum(lb_population *population, const lb_loop *loop, int threads,
                         lb_report *report) LB_MUST_USE;

/* At one tension. Start from {0}. */
typedef struct {
    const lb_detector *detector;
    lb_frequency_curve omega_h2, omega_h2_err; /* of the other loops; empty if they are left out */
    double channels;
} lb_noise;

/* Start from {0}. */
typedef struct {
    lb_noise *item; /* for each tension */
    size_t count;
} lb_noises;

void lb_noises_free(lb_noises *noises);

/* The population and the network are read only if lb_hears_own_network. */
int lb_noises_init(lb_noises *noises, const lb_observation *observation, const lb_population *population,
                   const lb_network *network, const double *gmu, size_t count, int threads,
                   lb_report *report) LB_MUST_USE;

/* S, with the other loops in it. It is infinite where the detector is deaf. */
double lb_noise_at(const lb_noise *noise, double frequency);

/* The share of S that the error of the other loops' background leaves uncertain. */
double lb_noise_relative_error(const lb_noise *noise, double frequency);

#endif
