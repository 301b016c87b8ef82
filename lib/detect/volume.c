#include "detect/volume.h"

#include "base/solve.h"
#include "base/vec.h"

/* Nearer than this redshift, the density of loops is today's to 1e-4. */
static const double NEARBY = 1e-5;

typedef struct {
    const lb_epochs *history;
    double distance;
} search;

static bool is_beyond(void *context, double log_redshift) {
    const search *s = context;
    const double redshift = exp(log_redshift);
    return lb_comoving_distance(s->history, redshift) * (1 + redshift) >= s->distance;
}

static double redshift_at(const lb_epochs *history, double place) {
    static const double LEAST_LOG_REDSHIFT = -70;
    static const double MOST_LOG_REDSHIFT = 30;
    search s = {history, exp(LB_FIRST_LOG_DISTANCE + place * LB_DISTANCE_STEP)};
    const double by_hubble = s.distance * history->epoch[history->count - 1].hubble;
    return by_hubble < 1e-8 ? by_hubble
                            : exp(lb_bisect(is_beyond, &s, LEAST_LOG_REDSHIFT, MOST_LOG_REDSHIFT, 1e-12));
}

void lb_shells_init(lb_shells *shells, const lb_network *network, const lb_halo *halo) {
    const lb_epochs *history = &network->history;
    double inside = 0;
    for (int j = 0; j < LB_DISTANCES; j++) {
        shells->outer_redshift[j] = redshift_at(history, j);
        const double radius =
            exp(LB_FIRST_LOG_DISTANCE + j * LB_DISTANCE_STEP) / (1 + shells->outer_redshift[j]);
        const double in_halo = lb_min(radius, halo->within / LB_LIGHT_SPEED);
        const double ball = 4 * M_PI / 3 * (pow(radius, 3) + (halo->overdensity - 1) * pow(in_halo, 3));
        shells->volume[j] = lb_max(ball - inside, 0);
        inside = ball;

        const double redshift = redshift_at(history, j - 0.5);
        shells->redshift[j] = redshift < NEARBY ? 0 : redshift;
        const double place = lb_place_of_redshift(history, shells->redshift[j]);
        shells->time[j] = lb_moment_at(history, place).time;
        shells->longest[j] = 2 * exp(-lb_network_threshold(network, place));
    }
}

void lb_count_loops_within(const lb_shells *shells, const lb_loop_density *loops, double apparent_length,
                           double *within) {
    double sum = 0;
    double density = 0;
    for (int j = 0; j < LB_DISTANCES; j++) {
        if (j == 0 || shells->redshift[j] > 0) {
            const double length = apparent_length / (1 + shells->redshift[j]);
            const bool some =
                apparent_length < shells->longest[j] && lb_loops_remain(loops, length, shells->time[j]);
            density = some ? length * lb_loop_density_at(loops, length, shells->time[j]) : 0;
        }
        sum += density * shells->volume[j];
        within[j] = sum;
    }
}
