/* A loop radiates the same energy in each share d chi of its life, whatever its Gamma, which only sets when.
 * So at chi it is as old as one of the constant Gamma = chi / tau(chi), and tables of C for constant lives
 * serve all loops. They give each loop's signal over that of the mean life, whose own is found exactly. */
#include "cosmos/many_lives.h"

#include <stdio.h>
#include <string.h>

#include "base/threads.h"
#include "base/vec.h"
#include "cosmos/response.h"

/* The tables' step in ln (Gamma G mu), in ln f and in ln m, and the shares chi at which lives are taken. With
 * these, the ratio of two signals is good to RATIO_ERROR on network loops. */
enum { NODES_IN_A_STEP = 4, COARSE_MODES = LB_MODE_NODES / NODES_IN_A_STEP };
static const double STEP = NODES_IN_A_STEP * LB_MODE_STEP;
static const double SHARES[] = {0, 0.025, 0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.85, 0.99};
static const double RATIO_ERROR = 3e-3;

/* C goes as about this power of Gamma, which is taken out before it is interpolated. */
static const double USUAL_EXPONENT = -1.5;

/* The loops are summed in this many runs, whatever the threads, and the tensions in groups of this many
 * values. */
enum { RUNS = 16, VALUES_IN_A_GROUP = 1 << 16 };

/* A life at one of SHARES. */
typedef struct {
    double log_gamma; /* of the constant life that is as old */
    double weight[COARSE_MODES];
} coarse_moment;

typedef struct {
    const lb_population *population;
    const lb_network *network;
    const lb_life *mean_life;
    lb_life constant_life;  /* with Gamma = 1, and a stage at each share */
    coarse_moment *moments; /* [loop][share]; the mean life follows the loops */
    double least_log_gamma, most_log_gamma;

    /* The frequencies are e^(j STEP), from j = first_point on. Those from `lowest_wanted` places on are
     * wanted. */
    double highest_frequency, first_point;
    size_t points, lowest_wanted;

    /* The group in hand. Table t is for Gamma G mu = e^((first_table + t) STEP), and NULL if it is not
     * needed. */
    lb_background_grid grid;
    double first_table;
    size_t tables;
    double **table;       /* [table][share][point] */
    double *of_mean_life; /* [value] */
    double *sums;         /* [run][value][2]: of each loop's ratio less 1, and of its square */
} job;

static void drop_group(job *j) {
    for (size_t t = 0; j->table && t < j->tables; t++)
        free(j->table[t]);
    free(j->table);
    free(j->of_mean_life);
    free(j->sums);
    j->table = NULL;
    j->of_mean_life = NULL;
    j->sums = NULL;
}

static void job_free(job *j) {
    drop_group(j);
    free(j->moments);
}

/* Returns the first of the four grid points about a place, and sets their weights. */
static size_t points_about(double place, double weight[4]) {
    const double first = lb_max(floor(place) - 1, 0);
    lb_cubic_weights(place - first, weight);
    return (size_t)first;
}

static void coarsen(const lb_life *life, double lost, coarse_moment *moment) {
    const lb_life_moment at = lb_life_at(life, lost);
    const double constant_gamma = lost > 0 ? lost / at.age : at.gamma;
    const double *before = life->emitter[at.stage].power.weight;
    const double *after = at.share > 0 ? life->emitter[at.stage + 1].power.weight : before;
    moment->log_gamma = log(constant_gamma);

    for (size_t n = 0; n + 3 * (size_t)NODES_IN_A_STEP < LB_MODE_NODES; n++) {
        double weight[4];
        const size_t first = points_about((double)n / NODES_IN_A_STEP, weight);
        const double power = (before[n] + at.share * (after[n] - before[n])) * constant_gamma / at.gamma;
        for (size_t i = 0; i < 4; i++)
            moment->weight[first + i] += weight[i] * power;
    }
}

static int coarsen_loop(void *context, size_t loop, int thread, lb_report *report) {
    (void)thread;
    const job *j = context;
    LB_SCOPED(lb_life_free) lb_life own = {0};
    if (loop < j->population->ends.count) {
        size_t count;
        const lb_staged_bin *rows = lb_population_loop(j->population, loop, &count);
        lb_report quiet = {0};
        const int status = lb_life_of_bins(&own, rows, count, j->population->stride, false, &quiet);
        if (status != LB_OK) {
            lb_describe(report, "loop %zu: %s", loop + 1, quiet.message);
            return status;
        }
    }

    const size_t shares = j->constant_life.stages;
    for (size_t s = 0; s < shares; s++)
        coarsen(own.stages ? &own : j->mean_life, SHARES[s], &j->moments[loop * shares + s]);
    return LB_OK;
}

static int coarsen_lives(job *j, int threads, lb_report *report) {
    j->constant_life.stages = 1;
    for (size_t i = 0; i < j->population->rows.count; i++)
        if (j->population->rows.item[i].lost > 0)
            j->constant_life.stages = LB_COUNT(SHARES);
    for (size_t s = 0; s < j->constant_life.stages; s++) {
        j->constant_life.lost[s] = SHARES[s];
        j->constant_life.gamma[s] = 1;
    }
    lb_life_set_ages(&j->constant_life);

    const size_t count = (j->population->ends.count + 1) * j->constant_life.stages;
    j->moments = calloc(count, sizeof *j->moments);
    if (!j->moments)
        return LB_NO_MEMORY(report);
    LB_TRY(lb_parallel_for(j->population->ends.count + 1, threads, coarsen_loop, j, report));

    j->least_log_gamma = INFINITY;
    j->most_log_gamma = -INFINITY;
    for (size_t i = 0; i < count; i++) {
        j->least_log_gamma = lb_min(j->least_log_gamma, j->moments[i].log_gamma);
        j->most_log_gamma = lb_max(j->most_log_gamma, j->moments[i].log_gamma);
    }
    return LB_OK;
}

static double place_of_table(const job *j, double gmu, double log_gamma) {
    return (log(gmu) + log_gamma) / STEP - j->first_table;
}

static int fill_table(void *context, size_t t, int thread, lb_report *report) {
    (void)thread;
    job *j = context;
    bool needed = false;
    for (size_t g = 0; g < j->grid.gmu_count; g++)
        needed = needed || ((double)t + 2 >= place_of_table(j, j->grid.gmu[g], j->least_log_gamma) &&
                            (double)t - 2 <= place_of_table(j, j->grid.gmu[g], j->most_log_gamma));
    if (!needed)
        return LB_OK;

    const double shrinking = exp((j->first_table + (double)t) * STEP);
    const double breaking_rate = lb_network_breaking_rate(j->network, j->grid.gmu[0]);
    const double last_frequency = exp((j->first_point + (double)j->points) * STEP);
    LB_SCOPED(lb_response_free) lb_response response = {0};
    double *table = j->table[t] = calloc(j->constant_life.stages * j->points, sizeof *table);
    if (!table ||
        !lb_response_init(&response, j->network, &j->constant_life, shrinking, breaking_rate, last_frequency))
        return LB_NO_MEMORY(report);

    gsl_interp_accel place = {0};
    for (size_t p = 0; p < j->points; p++)
        lb_response_at(&response, (j->first_point + (double)p) * STEP, &place, table + p, j->points);
    for (size_t i = 0; i < j->constant_life.stages * j->points; i++)
        table[i] *= pow(shrinking, -USUAL_EXPONENT);
    return LB_OK;
}

static void add_multiple(double *restrict sum, double factor, const double *restrict values, size_t count) {
    for (size_t i = 0; i < count; i++)
        sum[i] += factor * values[i];
}

/* The sum over modes, at each wanted point. Mode node n hears the table n points lower. */
static void sum_modes(const job *j, const coarse_moment *moment, const double *table, double *sum) {
    memset(sum, 0, j->points * sizeof *sum);
    for (size_t n = 0; n < lb_fewer(j->points, COARSE_MODES); n++) {
        const size_t from = n > j->lowest_wanted ? n : j->lowest_wanted;
        add_multiple(sum + from, moment->weight[n], table + from - n, j->points - from);
    }
}

/* Sets signal[value] for one life. False: out of memory. */
static bool find_signal(const job *j, size_t loop, double *signal) {
    const lb_background_grid *grid = &j->grid;
    LB_OWNED double *by_table = malloc(j->tables * j->points * sizeof *by_table);
    LB_OWNED size_t *summed_for = calloc(j->tables, sizeof *summed_for);
    LB_OWNED double *by_tension = calloc(grid->gmu_count * j->points, sizeof *by_tension);
    if (!by_table || !summed_for || !by_tension)
        return false;

    for (size_t s = 0; s < j->constant_life.stages; s++)
        for (size_t g = 0; g < grid->gmu_count; g++) {
            const coarse_moment *moment = &j->moments[loop * j->constant_life.stages + s];
            const double scale = pow(grid->gmu[g] * exp(moment->log_gamma), USUAL_EXPONENT);
            double weight[4];
            const size_t first = points_about(place_of_table(j, grid->gmu[g], moment->log_gamma), weight);
            for (size_t t = first; t < first + 4; t++) {
                if (summed_for[t] != s + 1)
                    sum_modes(j, moment, j->table[t] + s * j->points, by_table + t * j->points);
                summed_for[t] = s + 1;
                add_multiple(by_tension + g * j->points, scale * weight[t - first], by_table + t * j->points,
                             j->points);
            }
        }

    for (size_t f = 0; f < grid->frequency_count; f++) {
        double w[4];
        const size_t first = points_about(lb_max(log(grid->frequency[f]) / STEP - j->first_point, 0), w);
        for (size_t g = 0; g < grid->gmu_count; g++) {
            const double *at = by_tension + g * j->points + first;
            signal[g * grid->frequency_count + f] = w[0] * at[0] + w[1] * at[1] + w[2] * at[2] + w[3] * at[3];
        }
    }
    return true;
}

static int sum_run(void *context, size_t run, int thread, lb_report *report) {
    (void)thread;
    const job *j = context;
    const size_t values = j->grid.gmu_count * j->grid.frequency_count;
    double *sums = j->sums + 2 * run * values;
    LB_OWNED double *signal = calloc(values, sizeof *signal);
    for (size_t loop = run; loop < j->population->ends.count; loop += RUNS) {
        if (!signal || !find_signal(j, loop, signal))
            return LB_NO_MEMORY(report);

        for (size_t i = 0; i < values; i++) {
            const double excess = j->of_mean_life[i] > 0 ? lb_max(signal[i], 0) / j->of_mean_life[i] - 1 : 0;
            sums[2 * i] += excess;
            sums[2 * i + 1] += excess * excess;
        }
    }
    return LB_OK;
}

/* Just above the lowest frequency of all, the tables are too coarse. That shows in the mean life's signal. */
static void scale_value(const job *j, size_t i, double sigmas, lb_population_value *out) {
    const size_t values = j->grid.gmu_count * j->grid.frequency_count;
    const double loops = (double)j->population->ends.count;
    double excess = 0;
    double square = 0;
    for (size_t run = 0; run < RUNS; run++) {
        excess += j->sums[2 * (run * values + i)] / loops;
        square += j->sums[2 * (run * values + i) + 1] / loops;
    }

    lb_background_value *value = &out->value;
    const double factor = lb_background_factor(j->grid.gmu[i / j->grid.frequency_count]);
    const double coarseness = lb_min(fabs(factor * j->of_mean_life[i] - value->omega_h2), value->omega_h2);
    out->omega_h2_sigma = value->omega_h2 * sqrt(lb_max(square - excess * excess, 0) / (loops - 1));
    value->omega_h2 *= 1 + excess;
    value->hc *= sqrt(1 + excess);
    value->omega_h2_err = (1 + excess) * value->omega_h2_err + RATIO_ERROR * value->omega_h2 +
                          coarseness * (j->of_mean_life[i] > 0 ? sqrt(square) : 1) +
                          sigmas * out->omega_h2_sigma;
}

static int scale_group(job *j, double sigmas, int threads, lb_population_value *values, lb_report *report) {
    double least = INFINITY;
    double most = 0;
    for (size_t g = 0; g < j->grid.gmu_count; g++) {
        least = lb_min(least, j->grid.gmu[g]);
        most = lb_max(most, j->grid.gmu[g]);
    }

    const size_t count = j->grid.gmu_count * j->grid.frequency_count;
    drop_group(j);
    j->first_table = floor((log(least) + j->least_log_gamma) / STEP) - 2;
    j->tables = (size_t)place_of_table(j, most, j->most_log_gamma) + 4;
    j->table = calloc(j->tables, sizeof *j->table);
    j->of_mean_life = calloc(count + 1, sizeof *j->of_mean_life);
    j->sums = calloc(2 * count * RUNS + 1, sizeof *j->sums);
    if (!j->table || !j->of_mean_life || !j->sums)
        return LB_NO_MEMORY(report);

    LB_TRY(lb_parallel_for(j->tables, threads, fill_table, j, report));
    if (!find_signal(j, j->population->ends.count, j->of_mean_life))
        return LB_NO_MEMORY(report);
    LB_TRY(lb_parallel_for(RUNS, threads, sum_run, j, report));

    for (size_t i = 0; i < count; i++)
        scale_value(j, i, sigmas, &values[i]);
    return LB_OK;
}

static void lay_points(job *j, const lb_background_grid *grid) {
    double lowest = INFINITY;
    for (size_t f = 0; f < grid->frequency_count; f++)
        lowest = lb_min(lowest, grid->frequency[f]);

    j->first_point = floor(j->network->log_threshold[j->network->lowest] / STEP) - 2;
    j->points = (size_t)lb_max(log(j->highest_frequency) / STEP - j->first_point, 0) + 4;
    j->lowest_wanted = (size_t)lb_max(log(lowest) / STEP - j->first_point - 2, 0);
}

int lb_background_of_population(const lb_population *population, const lb_network *network,
                                const lb_background_grid *grid, double sigmas, int threads,
                                lb_population_value *values, lb_report *report) {
    LB_SCOPED(lb_life_free) lb_life mean_life = {0};
    LB_TRY(lb_population_mean_life(population, &mean_life, report));
    LB_TRY(lb_background_of_life(&mean_life, network, grid, threads, values, report));
    if (population->ends.count < 2 || grid->frequency_count == 0)
        return LB_OK;

    LB_SCOPED(job_free) job j = {population, network, &mean_life};
    LB_TRY(lb_background_grid_check(grid, &j.highest_frequency, report));
    LB_TRY(coarsen_lives(&j, threads, report));
    lay_points(&j, grid);

    /* Strings that break do so at a rate of each tension's own, so their tensions share no tables. */
    const size_t group =
        network->model.root_kappa > 0 ? 1 : 1 + VALUES_IN_A_GROUP / (grid->frequency_count + j.points);
    for (size_t first = 0; first < grid->gmu_count; first += group) {
        j.grid = (lb_background_grid){grid->gmu + first, grid->frequency,
                                      lb_fewer(group, grid->gmu_count - first), grid->frequency_count};
        LB_TRY(scale_group(&j, sigmas, threads, values + first * grid->frequency_count, report));
    }
    return LB_OK;
}
