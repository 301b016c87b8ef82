/* The public functions for populations of loops, and the stochastic background. */
#include "cosmos/many_lives.h"
#include "loopbeam_arguments.h"

int lb_population_create(lb_population **population, lb_report *report) {
    LB_NEED(population);
    *population = calloc(1, sizeof **population);
    return *population ? LB_OK : LB_NO_MEMORY(report);
}

int lb_population_of_power_law(lb_population **population, double exponent, double gamma, lb_report *report) {
    LB_NEED(population);
    *population = NULL;
    LB_SCOPED(lb_life_free) lb_life checked = {0};
    LB_TRY(lb_life_of_power_law(&checked, exponent, gamma, report));
    LB_TRY(lb_population_create(population, report));
    **population = (lb_population){.exponent = exponent, .gamma = gamma};
    return LB_OK;
}

void lb_population_destroy(lb_population *population) {
    if (population)
        lb_population_free(population);
    free(population);
}

int lb_population_add(lb_population *population, const lb_evolution_row *stages, size_t stage_count,
                      const lb_power_bin *bins, size_t bin_count, lb_report *report) {
    LB_NEED(population, stage_count == 0 || stages, bins);
    if (population->gamma != 0)
        return LB_REFUSE(report, "a power law takes no further loops");

    const size_t before = population->rows.count;
    bool ok = stage_count > 0 || lb_population_add_stage(population, NULL, bins, bin_count);
    for (size_t s = 0; s < stage_count; s++)
        ok = ok && lb_population_add_stage(population, &stages[s], bins + s * bin_count, bin_count);
    if (ok && lb_population_end_loop(population))
        return LB_OK;

    population->rows.count = before;
    return LB_NO_MEMORY(report);
}

int lb_population_mean(const lb_population *population, size_t room, lb_mean_bin *rows, size_t *count,
                       lb_report *report) {
    LB_NEED(population, room == 0 || rows, count);
    LB_OWNED lb_mean_bins mean = {0};
    LB_TRY(lb_population_average(population, &mean, report));

    *count = mean.count;
    for (size_t i = 0; i < room && i < mean.count; i++)
        rows[i] = mean.item[i];
    return LB_OK;
}

int lb_population_background(const lb_population *population, const lb_network_model *model, size_t gmu_count,
                             const double *gmu, size_t frequency_count, const double *frequency,
                             const lb_options *options, lb_population_value *values, lb_report *report) {
    LB_NEED(population, gmu_count == 0 || gmu, frequency_count == 0 || frequency,
            gmu_count * frequency_count == 0 || values);
    LB_SCOPED(lb_network_free) lb_network network = {0};
    LB_TRY(lb_network_init(&network, model, report));

    const lb_background_grid grid = {gmu, frequency, gmu_count, frequency_count};
    return lb_background_of_population(population, &network, &grid, LB_SIGMAS_OF_A_SAMPLE,
                                       lb_threads_of(options), values, report);
}

static int background_of_one(const lb_population *population, const lb_universe *universe,
                             const lb_background_grid *grid, const lb_options *options,
                             lb_background_value *values, lb_report *report) {
    const size_t count = grid->gmu_count * grid->frequency_count;
    LB_NEED(count == 0 || values);
    LB_OWNED lb_population_value *found = calloc(count + 1, sizeof *found);
    if (!found)
        return LB_NO_MEMORY(report);

    const lb_network_model model = {lb_universe_complete(universe)};
    LB_TRY(lb_population_background(population, &model, grid->gmu_count, grid->gmu, grid->frequency_count,
                                    grid->frequency, options, found, report));
    for (size_t i = 0; i < count; i++)
        values[i] = found[i].value;
    return LB_OK;
}

int lb_background_of_stages(const double *lost, const lb_power_bin *bins, size_t bin_count,
                            const lb_universe *universe, size_t gmu_count, const double *gmu,
                            size_t frequency_count, const double *frequency, const lb_options *options,
                            lb_background_value *values, lb_report *report) {
    LB_NEED(bins);
    LB_SCOPED(lb_population_free) lb_population population = {0};
    bool ok = true;
    for (size_t i = 0; i < bin_count; i++)
        ok = ok && lb_population_add_stage(&population, &(lb_evolution_row){.lost = lost ? lost[i] : 0},
                                           &bins[i], 1);
    if (!ok || !lb_population_end_loop(&population))
        return LB_NO_MEMORY(report);

    const lb_background_grid grid = {gmu, frequency, gmu_count, frequency_count};
    return background_of_one(&population, universe, &grid, options, values, report);
}

int lb_background(const lb_power_bin *bins, size_t bin_count, const lb_universe *universe, size_t gmu_count,
                  const double *gmu, size_t frequency_count, const double *frequency,
                  const lb_options *options, lb_background_value *values, lb_report *report) {
    return lb_background_of_stages(NULL, bins, bin_count, universe, gmu_count, gmu, frequency_count,
                                   frequency, options, values, report);
}

int lb_background_of_power_law(double exponent, double gamma, const lb_universe *universe, size_t gmu_count,
                               const double *gmu, size_t frequency_count, const double *frequency,
                               const lb_options *options, lb_background_value *values, lb_report *report) {
    const lb_population population = {.exponent = exponent, .gamma = gamma};
    const lb_background_grid grid = {gmu, frequency, gmu_count, frequency_count};
    return background_of_one(&population, universe, &grid, options, values, report);
}
