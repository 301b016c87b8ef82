#include "cosmos/background.h"

#include "base/threads.h"
#include "base/vec.h"
#include "cosmos/response.h"

/* The tables of the response and the weights together are good to this; see docs/background.md. */
static const double NUMERICAL_ERROR = 1e-4;
/* Omega's slope with Gamma comes from a second table, this much further on in ln Gamma. */
static const double GAMMA_STEP = 0.02;
/* A table stops short if what may lie beyond it would move Omega by this share. */
static const double NOTABLE_SHARE = 0.01;

typedef struct {
    const lb_emitter *emitter;
    const lb_background_grid *grid;
    double highest_frequency;
    bool uncertain; /* the spectrum has errors, or a missing tail */
    lb_network network;
    lb_background_value *values;
    double *missing_share; /* the largest for each tension */
} job;

static void job_free(job *j) {
    lb_network_free(&j->network);
    free(j->missing_share);
}

/* Sets C(f / m) at the nodes in which it is not 0, and returns their number. */
static size_t sample_response(const lb_response *response, double frequency, double *values) {
    gsl_interp_accel place = {0};
    const double log_frequency = log(frequency);
    const size_t count =
        (size_t)lb_clamp(ceil((log_frequency - response->log_threshold) / LB_MODE_STEP), 0, LB_MODE_NODES);

    for (size_t n = 0; n < count; n++)
        values[n] = lb_response_at(response, log_frequency - LB_MODE_STEP * (double)n, &place);
    return count;
}

static double weigh(const lb_mode_weights *weights, const double *response, size_t count) {
    double sum = 0;
    for (size_t n = 0; n < count; n++)
        sum += weights->weight[n] * response[n];
    return sum;
}

/* More power in a mode adds its own signal, but also makes all loops shrink sooner. The errors of all modes
 * are taken to have the worst signs. */
static double error_of_powers(const lb_mode_weights *error, const double *response, size_t count,
                              double gamma_slope) {
    double sum = 0;
    double unheard = error->total;
    for (size_t n = 0; n < count; n++) {
        sum += error->weight[n] * fabs(response[n] + gamma_slope);
        unheard -= error->weight[n];
    }
    return fabs(sum + unheard * fabs(gamma_slope));
}

/* Returns the share of the signal that may be missing. */
static double compute_value(const job *j, const lb_response response[2], double gmu, double frequency,
                            lb_background_value *value) {
    const lb_emitter *emitter = j->emitter;
    const double gamma = emitter->power.total;
    double at_node[LB_MODE_NODES];

    double signal_later = 0;
    if (j->uncertain)
        signal_later = weigh(&emitter->power, at_node, sample_response(&response[1], frequency, at_node));

    const size_t count = sample_response(&response[0], frequency, at_node);
    const double signal = lb_max(weigh(&emitter->power, at_node, count), 0);
    double error = NUMERICAL_ERROR * signal;
    double missing = 0;

    if (j->uncertain && signal > 0 && signal_later > 0) {
        const double gamma_slope = signal / gamma * log(signal_later / signal) / GAMMA_STEP;
        const double added = weigh(&emitter->missing, at_node, count);
        const double with_tail =
            (signal + added) * pow(1 + emitter->missing.total / gamma, gamma_slope * gamma / signal);
        missing = fabs(with_tail - signal);
        error += missing + error_of_powers(&emitter->error, at_node, count, gamma_slope) +
                 fabs(weigh(&emitter->spreading, at_node, count));
    }

    const double factor = 8 * M_PI / 3 * lb_square(gmu / LB_HUBBLE_UNIT);
    value->omega_h2 = factor * signal;
    value->omega_h2_err = factor * error;
    value->hc = LB_HUBBLE_UNIT * sqrt(1.5 * value->omega_h2) / (M_PI * frequency);
    return missing / (signal + DBL_MIN);
}

static void free_both(lb_response (*response)[2]) {
    lb_response_free(&(*response)[0]);
    lb_response_free(&(*response)[1]);
}

static int compute_tension(void *context, size_t item, int thread, lb_report *report) {
    (void)thread;
    const job *j = context;
    const lb_background_grid *grid = j->grid;
    const double gmu = grid->gmu[item];

    LB_SCOPED(free_both) lb_response response[2] = {{0}, {0}};
    for (int i = 0; i < (j->uncertain ? 2 : 1); i++)
        if (!lb_response_init(&response[i], &j->network, j->emitter->power.total * gmu * exp(i * GAMMA_STEP),
                              j->highest_frequency))
            return LB_NO_MEMORY(report);

    for (size_t i = 0; i < grid->frequency_count; i++) {
        const double share =
            compute_value(j, response, gmu, grid->frequency[i], &j->values[item * grid->frequency_count + i]);
        j->missing_share[item] = lb_max(j->missing_share[item], share);
    }
    return LB_OK;
}

static int check_grid(const lb_background_grid *grid, double *highest_frequency, lb_report *report) {
    for (size_t i = 0; i < grid->gmu_count; i++)
        if (!(grid->gmu[i] >= 1e-30 && grid->gmu[i] <= 1e-3))
            return LB_REFUSE(report,
                             "G mu is %g, outside 1e-30 to 1e-3; give the number, and not its logarithm",
                             grid->gmu[i]);

    *highest_frequency = DBL_MIN;
    for (size_t i = 0; i < grid->frequency_count; i++) {
        if (!(grid->frequency[i] > 0 && grid->frequency[i] <= LB_HIGHEST_FREQUENCY))
            return LB_REFUSE(report, "a frequency is %g; it must be positive, and at most %g Hz",
                             grid->frequency[i], LB_HIGHEST_FREQUENCY);
        *highest_frequency = lb_max(*highest_frequency, grid->frequency[i]);
    }
    return LB_OK;
}

int lb_background_compute(const lb_emitter *emitter, const lb_universe *given, const lb_background_grid *grid,
                          int threads, lb_background_value *values, lb_report *report) {
    const lb_universe universe = lb_universe_complete(given);
    LB_SCOPED(job_free) job j = {.emitter = emitter, .grid = grid, .values = values};
    LB_TRY(check_grid(grid, &j.highest_frequency, report));
    LB_TRY(lb_network_init(&j.network, &universe, report));

    for (size_t n = 0; n < LB_MODE_NODES; n++)
        j.uncertain = j.uncertain || emitter->error.weight[n] != 0 || emitter->spreading.weight[n] != 0 ||
                      emitter->missing.weight[n] != 0;

    j.missing_share = calloc(grid->gmu_count + 1, sizeof(double));
    if (!j.missing_share)
        return LB_NO_MEMORY(report);
    LB_TRY(lb_parallel_for(grid->gmu_count, threads, compute_tension, &j, report));

    double worst = 0;
    for (size_t i = 0; i < grid->gmu_count; i++)
        worst = lb_max(worst, j.missing_share[i]);
    if (worst > NOTABLE_SHARE)
        lb_notice(report,
                  "warning: the table stops short at m = %.15g; if the spectrum goes on, higher modes would "
                  "change Omega "
                  "by up to %.0f%%, which Omega_h2_err includes. skysum --bins on --modes all gives them",
                  emitter->last_mode, 100 * worst);
    return LB_OK;
}
