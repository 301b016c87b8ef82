#include "cosmos/background.h"

#include <string.h>

#include "base/threads.h"
#include "base/vec.h"
#include "cosmos/response.h"
#include "cosmos/slices.h"

/* The tables of the response and the weights together are good to this; see docs/background.md. */
static const double NUMERICAL_ERROR = 1e-4;

/* A loop that ages puts corners in the integrand, at each of its stages, and is good to this. So are
 * strings that break. */
static const double AGING_ERROR = 5e-4;
/* Omega's slope with Gamma comes from a second table, this much further on in ln Gamma. */
static const double GAMMA_STEP = 0.02;
/* Near its peak Omega has no slope with the loops' age, and half its second derivative in ln tau stays below
 * this share of it, on the lives of tests/unit/stage_errors.c. */
static const double CURVATURE = 0.5;
/* A table stops short if what may lie beyond it would move Omega by this share. */
static const double NOTABLE_SHARE = 0.01;

typedef struct {
    const lb_life *life;
    lb_slices slices;
    const lb_background_grid *grid;
    double highest_frequency;
    bool uncertain; /* the spectrum has errors, or a missing tail */
    const lb_network *network;
    lb_population_value *values;
    double *missing_share; /* the largest for each tension */
} job;

/* Sets values[slice][node] to C(f / m) at the nodes in which it is not 0, and returns their number. */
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

/* Returns the whole signal, and sets each slice's part. */
static double weigh_slices(const job *j, const double *response, size_t count, double *by_slice) {
    double sum = 0;
    for (size_t k = 0; k < j->slices.life.stages; k++) {
        const lb_life_moment *at = &j->slices.moment[k];
        const lb_emitter *emitter = &j->life->emitter[at->stage];
        const double *own = response + k * LB_MODE_NODES;

        by_slice[k] = (1 - at->share) * weigh(emitter[0].power.weight, own, count);
        if (at->share > 0)
            by_slice[k] += at->share * weigh(emitter[1].power.weight, own, count);
        sum += by_slice[k];
    }
    return sum;
}

/* Sets of_stage[node] to a stage's response, which is the sum of its shares of the slices' responses. */
static void gather_stage(const lb_slices *slices, size_t stage, const double *response, size_t count,
                         double *of_stage) {
    memset(of_stage, 0, count * sizeof *of_stage);
    for (size_t k = 0; k < slices->life.stages; k++) {
        const lb_life_moment *at = &slices->moment[k];
        if (at->stage != stage && at->stage + 1 != stage)
            continue;

        const double share = at->stage == stage ? 1 - at->share : at->share;
        for (size_t n = 0; n < count; n++)
            of_stage[n] += share * response[k * LB_MODE_NODES + n];
    }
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
    const double *response; /* [slice][node] */
    size_t count;
    double whole[2], by_slice[2][LB_MOST_SLICES];
} signals;

static double exponent_of(double signal, double later) {
    return signal > 0 && later > 0 ? log(later / signal) / GAMMA_STEP : 0;
}

/* A loop radiates the same energy in each slice whatever its Gamma, which only sets the age at which it does.
 * This is the slope of a slice's signal with -ln tau. */
static double slope_with_youth(const signals *at, size_t slice) {
    return (exp(GAMMA_STEP) * at->by_slice[1][slice] - at->by_slice[0][slice]) / GAMMA_STEP;
}

/* The signal's slope with one stage's Gamma, through the ages of all slices. */
static double slope_through_age(const lb_slices *slices, size_t stage, const signals *at) {
    double slope = 0;
    for (size_t k = 0; k < slices->life.stages; k++)
        slope += slices->hastening[k][stage] * slope_with_youth(at, k);
    return slope;
}

/* If it is not known apart from the bins' errors, it is their sum. */
static double error_of_gamma(const lb_life *life, size_t stage) {
    return isnan(life->gamma_err[0]) ? life->emitter[stage].error.total : life->gamma_err[stage];
}

/* A change dP of the powers changes the signal by the sum of (C + gamma_slope) dP, where the slope holds what
 * a larger Gamma does. If Gamma has an error of its own, that sum is split, for any number k, into
 *     sum (C + k) dP + (gamma_slope - k) dGamma,
 * and each part takes its worst signs. Every k gives a bound, so the least of a few is taken. */
static double error_of_stage(const lb_life *life, size_t s, const stage_signal *stage, double age_slope) {
    const lb_mode_weights *error = &life->emitter[s].error;
    const double dilution = -stage->signal / life->gamma[s];
    const double gamma_slope = dilution + age_slope;
    if (isnan(life->gamma_err[0]))
        return error_of_powers(error, stage->response, stage->count, gamma_slope);

    /* The first split suits errors in the shape of the spectrum, the second those of modes that are not
     * heard, and the third a Gamma that is known no better than its bins. If Gamma's error is more than the
     * bins' together, it must scale them all, which only the first allows for. */
    const double splits[] = {dilution, 0, gamma_slope};
    const size_t usable = life->gamma_err[s] > error->total ? 1 : LB_COUNT(splits);

    double least = INFINITY;
    for (size_t i = 0; i < usable; i++) {
        const double of_powers = error_of_powers(error, stage->response, stage->count, splits[i]);
        least = lb_min(least, of_powers + life->gamma_err[s] * fabs(gamma_slope - splits[i]));
    }
    return least;
}

/* What the slopes leave out: the second order in the error of each slice's age, to which the slopes' own step
 * adds, and the bend of that error between the slices. */
static double error_beyond_slopes(const job *j, const signals *at) {
    const double bend = j->life->stages > 1 ? LB_BEND_BETWEEN_SLICES : 0;
    double error = 0;
    for (size_t k = 0; k < j->slices.life.stages; k++) {
        double of_age = 0;
        for (size_t s = 0; s < j->life->stages; s++)
            of_age += j->slices.hastening[k][s] * error_of_gamma(j->life, s);

        error += CURVATURE * fabs(at->by_slice[0][k]) * of_age * (of_age + GAMMA_STEP);
        error += bend * fabs(slope_with_youth(at, k)) * of_age;
    }
    return error;
}

/* `of_stage` is work space for one response. */
static double error_of_spectrum(const job *j, const signals *at, double *of_stage, double *of_tail) {
    const lb_life *life = j->life;
    double of_powers = 0;
    double of_unknowns = 0;
    double greatest = 0;

    for (size_t s = 0; s < life->stages; s++) {
        gather_stage(&j->slices, s, at->response, at->count, of_stage);
        const stage_signal stage = {of_stage, at->count,
                                    weigh(life->emitter[s].power.weight, of_stage, at->count),
                                    exponent_of(at->whole[0], at->whole[1])};
        of_powers += error_of_stage(life, s, &stage, slope_through_age(&j->slices, s, at));
        of_unknowns += error_of_unknowns(&life->emitter[s], &stage, of_tail);
        greatest = lb_max(greatest, error_of_gamma(life, s) / life->gamma[s]);
    }

    /* A fall of Gamma moves Omega further than an equal rise. */
    return of_powers * (1 + greatest) + error_beyond_slopes(j, at) + of_unknowns;
}

double lb_background_factor(double gmu) {
    return 8 * M_PI / 3 * lb_square(gmu / LB_HUBBLE_UNIT);
}

/* Returns the share of the signal that may be missing. `at_node` is work space for each slice's response,
 * and one more. */
static double compute_value(const job *j, const lb_response response[2], double gmu, double frequency,
                            double *at_node, lb_background_value *value) {
    signals at = {at_node};
    for (int i = j->uncertain; i >= 0; i--) {
        at.count = sample_response(&response[i], frequency, at_node);
        at.whole[i] = lb_max(weigh_slices(j, at_node, at.count, at.by_slice[i]), 0);
    }

    const double signal = at.whole[0];
    double error =
        (j->life->stages > 1 || j->network->model.root_kappa > 0 ? AGING_ERROR : NUMERICAL_ERROR) * signal;
    double missing = 0;
    if (j->uncertain)
        error += error_of_spectrum(j, &at, at_node + j->slices.life.stages * LB_MODE_NODES, &missing);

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
    LB_OWNED double *at_node = calloc((j->slices.life.stages + 1) * LB_MODE_NODES, sizeof *at_node);
    if (!at_node)
        return LB_NO_MEMORY(report);

    /* The loops' lives depend on Gamma G mu alone, so a larger tension stands for a larger Gamma. */
    for (int i = 0; i < (j->uncertain ? 2 : 1); i++)
        if (!lb_response_init(&response[i], j->network, &j->slices.life, gmu * exp(i * GAMMA_STEP),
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

    lb_slices_of_life(&j.slices, life, j.uncertain);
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
