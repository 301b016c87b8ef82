#include "cosmos/population.h"

#include "base/vec.h"
#include "evolve/errors.h"

/* A P that is this good is the closed form's, of a polygon as it was given. */
static const double NO_MESH = 1e-5;

/* A loop's errors are bounds, and most of what they bound differs from loop to loop, so that it shows in the
 * scatter. This share of them may be common to all loops. It is twice what doubling the mesh shows for 35
 * network loops. */
static const double COMMON_SHARE = 0.14;

void lb_population_free(lb_population *population) {
    free(population->rows.item);
    free(population->ends.item);
    *population = (lb_population){0};
}

bool lb_population_add_stage(lb_population *population, const lb_evolution_row *stage,
                             const lb_power_bin *bins, size_t count) {
    const double share_of_power = stage && stage->power > 0 ? stage->power_err / stage->power : 0;
    for (const lb_power_bin *bin = bins; bin < bins + count; bin++) {
        lb_staged_bin row = {*bin, stage ? stage->lost : 0, 0,
                             stage && stage->power > 0 ? stage->power_err : NAN};
        if (stage && share_of_power > NO_MESH)
            row.mesh_err =
                bin->power * lb_mesh_share_of_bin(share_of_power, (double)stage->segments / 2, bin->m_low);

        row.bin.power_err += row.mesh_err;
        if (!LB_PUSH(&population->rows, row))
            return false;
    }
    return true;
}

bool lb_population_end_loop(lb_population *population) {
    return LB_PUSH(&population->ends, population->rows.count);
}

static bool have_same_rows(const lb_population *population) {
    const size_t count = population->ends.item[0];
    for (size_t loop = 0; loop < population->ends.count; loop++)
        if (population->ends.item[loop] != (loop + 1) * count)
            return false;

    const lb_staged_bin *row = population->rows.item;
    for (size_t i = count; i < population->rows.count; i++)
        if (row[i].lost != row[i - count].lost || row[i].bin.m_low != row[i - count].bin.m_low ||
            row[i].bin.m_high != row[i - count].bin.m_high)
            return false;
    return true;
}

/* The mean of every loop's i-th row, and the standard deviation of its power. */
static lb_staged_bin mean_row(const lb_population *population, size_t i, double *scatter) {
    const size_t count = population->ends.item[0];
    const double loops = (double)population->ends.count;
    const lb_staged_bin *first = &population->rows.item[i];
    lb_staged_bin mean = {{first->bin.m_low, first->bin.m_high}, first->lost};
    for (size_t at = i; at < population->rows.count; at += count) {
        const lb_staged_bin *row = &population->rows.item[at];
        mean.bin.power += row->bin.power / loops;
        mean.bin.power_err += row->bin.power_err / loops;
        mean.mesh_err += row->mesh_err / loops;
        mean.gamma_err += row->gamma_err / loops;
    }

    double squares = 0;
    for (size_t at = i; at < population->rows.count; at += count)
        squares += lb_square(population->rows.item[at].bin.power - mean.bin.power);
    *scatter = loops > 1 ? sqrt(squares / (loops - 1)) : 0;
    return mean;
}

int lb_population_average(const lb_population *population, lb_mean_bins *mean, lb_report *report) {
    if (population->ends.count == 0)
        return LB_REFUSE(report, "the population has no loops");
    if (!have_same_rows(population))
        return LB_REFUSE(report, "the loops have different bins or stages, and so no mean spectrum");

    for (size_t i = 0; i < population->ends.item[0]; i++) {
        double scatter;
        const lb_staged_bin row = mean_row(population, i, &scatter);
        lb_mean_bin bin = {row.bin, row.lost, scatter, row.bin.power_err - row.mesh_err, row.mesh_err};
        bin.bin.power_err += scatter / sqrt((double)population->ends.count);
        if (!LB_PUSH(mean, bin))
            return LB_NO_MEMORY(report);
    }
    return LB_OK;
}

/* Loops whose bins differ have no mean, and the first stands in for it. */
int lb_population_mean_life(const lb_population *population, lb_life *life, lb_report *report) {
    if (population->gamma != 0 || population->exponent != 0)
        return lb_life_of_power_law(life, population->exponent, population->gamma, report);
    if (population->ends.count == 0)
        return LB_REFUSE(report, "the population has no loops");

    const size_t count = population->ends.item[0];
    LB_OWNED lb_staged_bin *rows = calloc(count + 1, sizeof *rows);
    if (!rows)
        return LB_NO_MEMORY(report);

    const bool has_mean = have_same_rows(population);
    const double common =
        sqrt(lb_square(COMMON_SHARE) + (1 - lb_square(COMMON_SHARE)) / (double)population->ends.count);
    for (size_t i = 0; i < count; i++) {
        rows[i] = has_mean ? mean_row(population, i, &(double){0}) : population->rows.item[i];
        if (isnan(rows[i].gamma_err))
            continue;
        rows[i].bin.power_err = lb_max(common * rows[i].bin.power_err, -rows[i].bin.power);
        rows[i].gamma_err *= common;
    }
    return lb_life_of_bins(life, rows, count, population->stride, true, report);
}
