#include "cosmos/background.h"

#include "base/threads.h"
#include "base/vec.h"
#include "cosmos/response.h"

/* The tables of the response and the weights together are good to this; see docs/background.md. */
static const double NUMERICAL_ERROR = 1e-4;

/* A loop that ages puts corners in the integrand, at each of its stages, and is good to this. */
static const double AGING_ERROR = 5e-4;
/* Omega's slope with Gamma comes from a second table, this much further on in ln Gamma. */
static const double GAMMA_STEP = 0.02;
/* A table stops short if what may lie beyond it would move Omega by this share. */
static const double NOTABLE_SHARE = 0.01;

typedef struct {
    const lb_life *life;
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

/* Sets values[stage][node] to C(f / m) at the nodes in which it is not 0, and returns their number. */
static size_t sample_response(const lb_response *response, double frequency, double *values) {
    gsl_interp_accel place = {0};
    const double log_frequency = log(frequency);
    const size_t count =
        (size_t)lb_clamp(ceil((log_frequency - response->log_threshold) / LB_MODE_STEP), 0, LB_MODE_NODES);

    for (size_t n = 0; n < count; n++)
        lb_response_at(response, log_frequency - LB_MODE_STEP * (double)n, &place, values + n, LB_MODE_NODES);
    return count;
}

static double weigh(const double *weight, const double *response, size_t count) {
    double sum = 0;
    for (size_t n = 0; n < count; n++)
        sum += weight[n] * response[n];
    return sum;
}

static double weigh_life(const lb_life *life, const double *response, size_t count) {
    double sum = 0;
    for (size_t s = 0; s < life->stages; s++)
        sum += weigh(life->emitter[s].power.weight, response + s * LB_MODE_NODES, count);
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

/* One stage's part of the signal, which goes as Gamma^exponent. */
typedef struct {
    const double *response;
    size_t count;
    double signal, exponent;
} stage_signal;

/* How far the signal moves under one doubt. Added power adds its own signal and makes loops shrink sooner.
 * As Gamma grows, the exponent may steepen towards STEEPEST, so the signal is taken at both ends. */
static double effect_of_doubt(const lb_emitter *emitter, const lb_doubt *doubt, const stage_signal *stage) {
    static const double STEEPEST = -2;
    const size_t heard =
        doubt->first < stage->count ? lb_fewer(doubt->count, stage->count - doubt->first) : 0;
    const double change =
        heard ? weigh(emitter->doubt_weights.item + doubt->offset, stage->response + doubt->first, heard) : 0;
    if (doubt->added_power == 0)
        return fabs(change);

    const double log_growth = log1p(doubt->added_power / emitter->power.total);
    const double steepening = (STEEPEST - stage->exponent) * lb_min(log_growth, 1) / 4;
    const double at_most = (stage->signal + change) * exp(stage->exponent * log_growth);
    const double at_least = (stage->signal + change) * exp((stage->exponent + steepening) * log_growth);
    return lb_max(fabs(at_most - stage->signal), fabs(at_least - stage->signal));
}

/* Each question that the table leaves open adds the effect of its worst answer. *of_tail is that of the modes
 * beyond its end. */
static double error_of_doubts(const lb_emitter *emitter, const stage_signal *stage, double *of_tail) {
    double sum = 0;
    double worst = 0;
    for (size_t i = 0; i < emitter->doubts.count; i++) {
        const lb_doubt *doubt = &emitter->doubts.item[i];
        worst = lb_max(worst, effect_of_doubt(emitter, doubt, stage));
        if (i + 1 < emitter->doubts.count && doubt[1].question == doubt->question)
            continue;

        if (doubt->question == emitter->tail_question)
            *of_tail += worst;
        sum += worst;
        worst = 0;
    }
    return sum;
}

/* Each stage answers for its own part of the signal. But its Gamma also sets the age of all later loops, so
 * the range of the stages' relative errors counts against the whole. */
static double error_of_spectrum(const lb_life *life, stage_signal whole, double *of_tail) {
    double error = 0;
    double least = INFINITY;
    double greatest = 0;

    for (size_t s = 0; s < life->stages; s++) {
        const lb_emitter *emitter = &life->emitter[s];
        stage_signal stage = {whole.response + s * LB_MODE_NODES, whole.count, 0, whole.exponent};
        stage.signal = weigh(emitter->power.weight, stage.response, stage.count);

        const double gamma_slope = stage.exponent * stage.signal / emitter->power.total;
        error += error_of_powers(&emitter->error, stage.response, stage.count, gamma_slope) +
                 error_of_doubts(emitter, &stage, of_tail);
        least = lb_min(least, emitter->error.total / emitter->power.total);
        greatest = lb_max(greatest, emitter->error.total / emitter->power.total);
    }
    return error + fabs(whole.exponent) * whole.signal * (greatest - least);
}

/* Returns the share of the signal that may be missing. `at_node` is work space for each stage's response. */
static double compute_value(const job *j, const lb_response response[2], double gmu, double frequency,
                            double *at_node, lb_background_value *value) {
    double signal_later = 0;
    if (j->uncertain)
        signal_later = weigh_life(j->life, at_node, sample_response(&response[1], frequency, at_node));

    const size_t count = sample_response(&response[0], frequency, at_node);
    const double signal = lb_max(weigh_life(j->life, at_node, count), 0);

    double error = (j->life->stages > 1 ? AGING_ERROR : NUMERICAL_ERROR) * signal;
    double missing = 0;
    if (j->uncertain) {
        const double exponent = signal > 0 && signal_later > 0 ? log(signal_later / signal) / GAMMA_STEP : 0;
        error += error_of_spectrum(j->life, (stage_signal){at_node, count, signal, exponent}, &missing);
    }

    const double factor = 8 * M_PI / 3 * lb_square(gmu / LB_HUBBLE_UNIT);
    value->omega_h2 = factor * signal;
    value->omega_h2_err = factor * error;
    value->hc = LB_HUBBLE_UNIT * sqrt(1.5 * value->omega_h2) / (M_PI * frequency);
    return signal > 0 ? missing / signal : 0;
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
    LB_OWNED double *at_node = calloc(j->life->stages * LB_MODE_NODES, sizeof *at_node);
    if (!at_node)
        return LB_NO_MEMORY(report);

    /* The loops' lives depend on Gamma G mu alone, so a larger tension stands for a larger Gamma. */
    for (int i = 0; i < (j->uncertain ? 2 : 1); i++)
        if (!lb_response_init(&response[i], &j->network, j->life, gmu * exp(i * GAMMA_STEP),
                              j->highest_frequency))
            return LB_NO_MEMORY(report);

    for (size_t i = 0; i < grid->frequency_count; i++) {
        const double share = compute_value(j, response, gmu, grid->frequency[i], at_node,
                                           &j->values[item * grid->frequency_count + i]);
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

int lb_background_compute(const lb_life *life, const lb_universe *given, const lb_background_grid *grid,
                          int threads, lb_background_value *values, lb_report *report) {
    const lb_universe universe = lb_universe_complete(given);
    LB_SCOPED(job_free) job j = {.life = life, .grid = grid, .values = values};
    LB_TRY(check_grid(grid, &j.highest_frequency, report));
    LB_TRY(lb_network_init(&j.network, &universe, report));

    double last_mode = 0;
    for (const lb_emitter *emitter = life->emitter; emitter < life->emitter + life->stages; emitter++) {
        j.uncertain = j.uncertain || emitter->error.total != 0 || emitter->doubts.count > 0;
        last_mode = lb_max(last_mode, emitter->last_mode);
    }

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
                  last_mode, 100 * worst);
    return LB_OK;
}
