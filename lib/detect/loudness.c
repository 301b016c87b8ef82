#include "detect/loudness.h"

#include <string.h>

#include "band/sum.h"
#include "base/random.h"
#include "base/threads.h"
#include "detect/high_bands.h"
#include "loop/scaling.h"

/* A band has this many bins and teeth. A count goes as the S/N cubed, so their scatter raises it, by about
 * 0.2%. Twice the bins move counts by 0.3% at most. */
enum { BINS_IN_A_BAND = 4, TEETH_IN_A_BAND = 48 };

/* The noise is averaged over this many modes of a bin, and the weight 1 / m^2 is a line over this many parts
 * of a band. */
enum { MODES_FOR_THE_NOISE = 8, WEIGHT_STEPS = 256 };

/* The slopes of a bin's terms: m^(-8/3) in a cusp's beam, and from m^-3 to m^-4 about a segment's tangent. */
static const double SMOOTH_SLOPE = -2.9;
static const double KINKED_SLOPE = -3.5;

static const double TOLERANCE_OF_INTEGRALS = 1e-4;

typedef struct {
    lb_loudness *table;
    lb_shape shape;
    lb_beam_sites sites;
    lb_bands bands;
    lb_simd simd;
    uint64_t seed;
    lb_ray *rays;
    lb_vec *axis; /* of the beam nearest to each ray */
} job;

static void job_free(job *j) {
    lb_shape_free(&j->shape);
    free(j->sites.item);
    free(j->bands.item);
    free(j->rays);
    free(j->axis);
}

void lb_loudness_free(lb_loudness *loudness) {
    free(loudness->share);
    free(loudness->bins.item);
    free(loudness->sum);
}

/* In the band's own modes. A bin of a low band may be empty. */
static double bin_start(const lb_band *band, double lattice, size_t bin) {
    const double end = band->high + lattice;
    const double start = band->low * pow(end / band->low, (double)bin / BINS_IN_A_BAND);
    return bin == BINS_IN_A_BAND ? end : lattice * rint(start / lattice);
}

static int draw_sky(void *context, size_t sky, int thread, lb_report *report) {
    (void)thread;
    (void)report;
    const job *j = context;
    const size_t count = j->table->directions / j->table->skies;
    lb_draw_viewpoints(&j->sites, lb_random_branch(j->seed, (double)sky), j->rays + sky * count, count);
    for (size_t d = sky * count; d < (sky + 1) * count; d++) {
        j->table->share[d] = j->rays[d].weight;
        j->axis[d] = lb_beam_axis(&j->shape, lb_frame_at(j->rays[d].theta, j->rays[d].phi).k);
    }
    return LB_OK;
}

/* Returns how many of the rays are lit, and which they are. */
static size_t aim_rays(const job *j, const lb_band *band, lb_ray *rays, size_t *direction) {
    uint64_t state = lb_random_branch(j->seed, -band->low * lb_band_stretch(band));
    const size_t in_a_sky = j->table->directions / j->table->skies;
    size_t count = 0;

    /* The i-th directions of all skies are near each other, and can share the kernel's lanes. */
    for (size_t i = 0; i < j->table->directions; i++) {
        const size_t d = i % j->table->skies * in_a_sky + i / j->table->skies;
        lb_ray ray = {j->rays[d].theta, j->rays[d].phi, 1};
        if (band->stretch > 0) {
            const lb_scaled_view view = lb_view_at_lower_mode(
                j->shape.loop, j->axis[d], lb_frame_at(ray.theta, ray.phi).k, band->stretch);
            ray = (lb_ray){lb_theta(view.k), lb_phi(view.k), view.factor * band->stretch};
        }

        ray.first = lb_band_first_tooth(band, j->shape.lattice, lb_random(&state));
        rays[count] = ray;
        direction[count] = d;
        count += ray.weight > 0;
    }
    return count;
}

static int sum_band(void *context, size_t b, int thread, lb_report *report) {
    (void)thread;
    const job *j = context;
    const lb_band *band = &j->bands.item[b];
    const size_t directions = j->table->directions;
    LB_OWNED lb_ray *rays = calloc(directions, sizeof *rays);
    LB_OWNED size_t *direction = calloc(directions, sizeof *direction);
    LB_OWNED lb_rates *sums = calloc(directions * BINS_IN_A_BAND, sizeof *sums);
    LB_OWNED lb_comb_sum_errors *errors = calloc(directions, sizeof *errors);
    if (!rays || !direction || !sums || !errors)
        return LB_NO_MEMORY(report);

    double start[BINS_IN_A_BAND + 1];
    for (size_t bin = 0; bin <= BINS_IN_A_BAND; bin++)
        start[bin] = bin_start(band, j->shape.lattice, bin);
    double inverse_square[WEIGHT_STEPS + 2];
    const lb_mode_weight weight = {
        band->low, lb_max((band->high - band->low) / WEIGHT_STEPS, j->shape.lattice), inverse_square};
    for (int i = 0; i < WEIGHT_STEPS + 2; i++)
        inverse_square[i] = 1 / lb_square(lb_band_stretch(band) * (weight.low + i * weight.step));

    const size_t count = aim_rays(j, band, rays, direction);
    const lb_comb_sum sum = {lb_band_comb(band, false),
                             band->stride / j->shape.lattice,
                             &weight,
                             start,
                             BINS_IN_A_BAND,
                             .by_ray = true};
    LB_SCOPED(lb_comb_engine_free) lb_comb_engine engine = {&j->shape, j->simd, TOLERANCE_OF_INTEGRALS};
    LB_TRY(lb_sum_combs(&(lb_teeth_source){&engine}, &sum, rays, count, sums, errors, report));

    for (size_t i = 0; i < count * BINS_IN_A_BAND; i++)
        j->table
            ->sum[(b * BINS_IN_A_BAND + i % BINS_IN_A_BAND) * directions + direction[i / BINS_IN_A_BAND]] =
            sums[i].power;
    return LB_OK;
}

static bool list_bins(job *j, double highest_mode) {
    const double lattice = j->shape.lattice;
    if (!lb_bands_cut_high(&j->bands, 1, highest_mode, lattice))
        return false;

    for (lb_band *band = j->bands.item; band < j->bands.item + j->bands.count; band++) {
        band->stride = lb_band_stride(band, lattice, TEETH_IN_A_BAND);
        for (size_t bin = 0; bin < BINS_IN_A_BAND; bin++) {
            const double stretch = lb_band_stretch(band);
            const lb_mode_bin modes = {stretch * bin_start(band, lattice, bin),
                                       stretch * (bin_start(band, lattice, bin + 1) - lattice)};
            if (!LB_PUSH(&j->table->bins, modes))
                return false;
        }
    }
    return true;
}

int lb_loudness_init(lb_loudness *table, const lb_loop *loop, const lb_loudness_request *request,
                     lb_report *report) {
    const double highest_mode = request->highest_mode;
    *table =
        (lb_loudness){request->skies, request->skies * request->in_a_sky, .lattice = lb_loop_lattice(loop),
                      .usual_slope = lb_loop_is_polygon(loop) ? KINKED_SLOPE : SMOOTH_SLOPE};
    LB_SCOPED(job_free) job j = {table, .seed = request->seed};
    LB_TRY(lb_simd_choose(&j.simd, report));
    LB_TRY(lb_shape_init_curves(&j.shape, loop, report));
    LB_TRY(lb_shape_for_high_modes(&j.shape, highest_mode, report));
    if (!list_bins(&j, highest_mode) || !lb_beam_sites_find(&j.sites, &j.shape, request->beamed_mode))
        return LB_NO_MEMORY(report);

    table->share = calloc(table->directions, sizeof *table->share);
    table->sum = calloc(table->directions * table->bins.count + 1, sizeof *table->sum);
    j.rays = calloc(table->directions, sizeof *j.rays);
    j.axis = calloc(table->directions, sizeof *j.axis);
    if (!table->share || !table->sum || !j.rays || !j.axis)
        return LB_NO_MEMORY(report);

    LB_TRY(lb_parallel_for(request->skies, request->threads, draw_sky, &j, report));
    return lb_parallel_for(j.bands.count, request->threads, sum_band, &j, report);
}

/* The mean of 1 / S over a bin: over each of its modes, if they are few. */
static double mean_inverse_noise(const lb_loudness *table, const lb_mode_bin *bin, const lb_noise *noise,
                                 double period) {
    const double modes = (bin->high - bin->low) / table->lattice + 1;
    const int count = (int)lb_min(modes, MODES_FOR_THE_NOISE);
    double sum = 0;
    double norm = 0;
    for (int i = 0; i < count; i++) {
        const double mode = bin->low + table->lattice * ((i + 0.5) * modes / count - 0.5);
        const double weight = pow(mode / bin->low, table->usual_slope);
        sum += weight / lb_noise_at(noise, mode / period);
        norm += weight;
    }
    return count > 0 ? sum / norm : 0;
}

/* Four rows at a time, since the pass is bound by memory. */
enum { ROWS_AT_ONCE = 4 };

static void add_rows(const double *const row[ROWS_AT_ONCE], const double weight[ROWS_AT_ONCE], size_t count,
                     double *restrict sum) {
    const double *restrict a = row[0];
    const double *restrict b = row[1];
    const double *restrict c = row[2];
    const double *restrict d = row[3];
    for (size_t i = 0; i < count; i++)
        sum[i] += (weight[0] * a[i] + weight[1] * b[i]) + (weight[2] * c[i] + weight[3] * d[i]);
}

double lb_loudness_in_noise(const lb_loudness *table, const lb_noise *noise, double period, double *heard) {
    const double *row[ROWS_AT_ONCE] = {table->sum, table->sum, table->sum, table->sum};
    double weight[ROWS_AT_ONCE] = {0};
    size_t held = 0;
    double whole = DBL_MIN;
    double uncertain = 0;
    memset(heard, 0, table->directions * sizeof *heard);

    for (size_t b = 0; b < table->bins.count; b++) {
        const lb_mode_bin *bin = &table->bins.item[b];
        if (bin->high < period * lb_lowest_frequency(noise->detector) ||
            bin->low > period * lb_highest_frequency(noise->detector))
            continue;

        row[held] = table->sum + b * table->directions;
        weight[held] = mean_inverse_noise(table, bin, noise, period);
        const double typical = weight[held] * pow(bin->low, table->usual_slope + 1);
        whole += typical;
        uncertain +=
            typical > 0 ? typical * lb_noise_relative_error(noise, sqrt(bin->low * bin->high) / period) : 0;

        if (++held == ROWS_AT_ONCE) {
            add_rows(row, weight, table->directions, heard);
            memset(weight, 0, sizeof weight);
            held = 0;
        }
    }

    add_rows(row, weight, table->directions, heard);
    return uncertain / whole;
}
