#include "cosmos/background.h"

#include "base/threads.h"
#include "base/vec.h"
#include "cosmos/response.h"

/* The tables of the response and the weights together are good to this; see docs/background.md. */
static const double NUMERICAL_ERROR = 1e-4;

/* A loop that ages puts corners in the integrand, at each of its stages, and is good to this. So are
 * strings that break. */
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
    const lb_network *network;
    lb_population_value *values;
    double *missing_share; /* the largest for each tension */
} job;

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

/* Returns the whole signal, and sets each stage's part. */
static double weigh_life(const lb_life *life, const double *response, size_t count, double *by_stage) {
    double sum = 0;
    for (size_t s = 0; s < life->stages; s++) {
        by_stage[s] = weigh(life->emitter[s].power.weight, response + s * LB_MODE_NODES, count);
        sum += by_stage[s];
    }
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

/* How far the signal moves under one alternative. Added power adds its own signal and makes loops shrink
 * sooner. As Gamma grows, the exponent may steepen towards STEEPEST, so the signal is taken at both ends. */
static double effect_of_alternative(const lb_emitter *emitter, const lb_alternative *other,
                                    const stage_signal *stage) {
    static const double STEEPEST = -2;
    const size_t heard =
        other->first < stage->count ? lb_fewer(other->count, stage->count - other->first) : 0;
    const double *weights = emitter->alternatives.weights.item;
    const double change = heard ? weigh(weights + other->offset, stage->response + other->first, heard) : 0;
    if (other->added_power == 0)
        return fabs(change);

    const double log_growth = log1p(other->added_power / emitter->power.total);
    const double steepening = (STEEPEST - stage->exponent) * lb_min(log_growth, 1) / 4;
    const double at_most = (stage->signal + change) * exp(stage->exponent * log_growth);
    const double at_least = (stage->signal + change) * exp((stage->exponent + steepening) * log_growth);
    return lb_max(fabs(at_most - stage->signal), fabs(at_least - stage->signal));
}

/* Each thing that the table leaves unknown adds the effect of its worst alternative. *of_tail is that of the
 * modes beyond its end. */
static double error_of_unknowns(const lb_emitter *emitter, const stage_signal *stage, double *of_tail) {
    const lb_alternatives *all = &emitter->alternatives;
    double sum = 0;
    double worst = 0;
    for (size_t i = 0; i < all->list.count; i++) {
        const lb_alternative *other = &all->list.item[i];
        worst = lb_max(worst, effect_of_alternative(emitter, other, stage));
        if (i + 1 < all->list.count && other[1].unknown == other->unknown)
            continue;

        if (other->unknown == all->tail)
            *of_tail += worst;
        sum += worst;
        worst = 0;
    }
    return sum;
}

/* The parts of the signal at one frequency, and the same for a Gamma that is GAMMA_STEP larger. */
typedef struct {
    const double *response;
    size_t count;
    double whole[2], by_stage[2][LB_MOST_STAGES];
} signals;

static double exponent_of(double signal, double later) {
    return signal > 0 && later > 0 ? log(later / signal) / GAMMA_STEP : 0;
}

/* Each stage's errors act on its own part of the signal, as if the loop had had them all its life. That part
 * goes as the loop's age to the power -(1 + exponent), and the age has the errors of all earlier stages, each
 * by the time spent there. So the difference of the two relative errors counts as well. */
static double error_of_worst_signs(const lb_life *life, const signals *at) {
    double error = 0;
    double age_err = 0;
    double of_last_gamma = 0;
    double greatest = 0;
    for (size_t s = 0; s < life->stages; s++) {
        const lb_mode_weights *own = &life->emitter[s].error;
        const double signal = at->by_stage[0][s];
        const double exponent = exponent_of(signal, at->by_stage[1][s]);
        error += error_of_powers(own, at->response + s * LB_MODE_NODES, at->count,
                                 exponent * signal / life->gamma[s]);

        const double of_gamma = own->total / life->gamma[s];
        if (s > 0) {
            age_err += (life->age[s] - life->age[s - 1]) * (of_last_gamma + of_gamma) / 2;
            error += fabs((1 + exponent) * signal * (age_err / life->age[s] - of_gamma));
        }
        of_last_gamma = of_gamma;
        greatest = lb_max(greatest, of_gamma);
    }

    /* A fall of Gamma moves Omega further than an equal rise. */
    return error * (1 + greatest);
}

/* Where each stage's Gamma has an error of its own, the bins' errors only move power from mode to mode. An
 * error of Gamma leaves the energy that is radiated as it is, and changes the age at which that happens. */
static double error_of_known_totals(const lb_life *life, const signals *at) {
    double error = 0;
    double of_age = 0;
    for (size_t s = 0; s < life->stages; s++) {
        const double signal = at->by_stage[0][s];
        of_age = lb_max(of_age, life->gamma_err[s] / life->gamma[s]);
        error += of_age * fabs(signal * (1 + exponent_of(signal, at->by_stage[1][s])));
        error += error_of_powers(&life->emitter[s].error, at->response + s * LB_MODE_NODES, at->count,
                                 -signal / life->gamma[s]);
    }
    return error;
}

static double error_of_spectrum(const lb_life *life, const signals *at, double *of_tail) {
    double error =
        isnan(life->gamma_err[0]) ? error_of_worst_signs(life, at) : error_of_known_totals(life, at);
    for (size_t s = 0; s < life->stages; s++) {
        const stage_signal stage = {at->response + s * LB_MODE_NODES, at->count, at->by_stage[0][s],
                                    exponent_of(at->whole[0], at->whole[1])};
        error += error_of_unknowns(&life->emitter[s], &stage, of_tail);
    }
    return error;
}

double lb_background_factor(double gmu) {
    return 8 * M_PI / 3 * lb_square(gmu / LB_HUBBLE_UNIT);
}

/* Returns the share of the signal that may be missing. `at_node` is work space for each stage's response. */
static double compute_value(const job *j, const lb_response response[2], double gmu, double frequency,
                            double *at_node, lb_background_value *value) {
    signals at = {at_node};
    for (int i = j->uncertain; i >= 0; i--) {
        at.count = sample_response(&response[i], frequency, at_node);
        at.whole[i] = lb_max(weigh_life(j->life, at_node, at.count, at.by_stage[i]), 0);
    }

    const double signal = at.whole[0];
    double error =
        (j->life->stages > 1 || j->network->model.root_kappa > 0 ? AGING_ERROR : NUMERICAL_ERROR) * signal;
    double missing = 0;
    if (j->uncertain)
        error += error_of_spectrum(j->life, &at, &missing);

    value->omega_h2 = lb_background_factor(gmu) * signal;
    value->omega_h2_err = lb_background_factor(gmu) * error;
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
        if (!lb_response_init(&response[i], j->network, j->life, gmu * exp(i * GAMMA_STEP),
                              lb_network_breaking_rate(j->network, gmu), j->highest_frequency))
            return LB_NO_MEMORY(report);

    for (size_t i = 0; i < grid->frequency_count; i++) {
        lb_population_value *value = &j->values[item * grid->frequency_count + i];
        value->omega_h2_sigma = 0;
        const double share = compute_value(j, response, gmu, grid->frequency[i], at_node, &value->value);
        j->missing_share[item] = lb_max(j->missing_share[item], share);
    }
    return LB_OK;
}

int lb_background_grid_check(const lb_background_grid *grid, double *highest_frequency, lb_report *report) {
    for (size_t i = 0; i < grid->gmu_count; i++)
        LB_TRY(lb_tension_check(grid->gmu[i], report));

    *highest_frequency = DBL_MIN;
    for (size_t i = 0; i < grid->frequency_count; i++) {
        if (!(grid->frequency[i] > 0 && grid->frequency[i] <= LB_HIGHEST_FREQUENCY))
            return LB_REFUSE(report, "a frequency is %g; it must be positive, and at most %g Hz",
                             grid->frequency[i], LB_HIGHEST_FREQUENCY);
        *highest_frequency = lb_max(*highest_frequency, grid->frequency[i]);
    }
    return LB_OK;
}

int lb_background_of_life(const lb_life *life, const lb_network *network, const lb_background_grid *grid,
                          int threads, lb_population_value *values, lb_report *report) {
    LB_OWNED double *missing_share = calloc(grid->gmu_count + 1, sizeof(double));
    if (!missing_share)
        return LB_NO_MEMORY(report);
    job j = {
        .life = life, .grid = grid, .network = network, .values = values, .missing_share = missing_share};
    LB_TRY(lb_background_grid_check(grid, &j.highest_frequency, report));

    double last_mode = 0;
    for (const lb_emitter *emitter = life->emitter; emitter < life->emitter + life->stages; emitter++) {
        j.uncertain = j.uncertain || emitter->error.total != 0 || emitter->alternatives.list.count > 0 ||
                      life->gamma_err[emitter - life->emitter] > 0;
        last_mode = lb_max(last_mode, emitter->alternatives.last_mode);
    }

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
