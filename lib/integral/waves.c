#include "integral/waves.h"

#include "integral/line.h"

/* The table stays in the second-level cache. A line with more points has few of them live, and line.h finds
 * those more quickly. */
enum { MOST_WAVES = 3000 };

/* The waves' rounding may use this share of the tolerance; lb_line_accuracy gives the aliases a tenth. */
static const double ROUNDING_SHARE = 0.3;

/* The rounding of one wave's phase, in radians: that of z, of a(z) and of its product with k. Measured
 * against long doubles, its deviation is under a sixth of this. */
static double rounding_of_phase(const lb_mover *mover, double mode) {
    return LB_TAU * mode * DBL_EPSILON * (1 + 6 * (lb_norm(mover->mean) + mover->radius));
}

/* In the beam the rounding of the phases changes I by about m^(1/3) times their own, relative to its part
 * across k, and the power by four times that. A mover whose speed is off moves the fringes. */
static bool keeps_digits(const lb_mover *mover, double mode, double tolerance) {
    const double error = rounding_of_phase(mover, mode) * cbrt(mode) + 2 * lb_phase_error(mover, mode);
    return 4 * error <= ROUNDING_SHARE * tolerance;
}

void lb_waves_free(lb_waves *waves) {
    free(waves->wave);
    free(waves->cones);
    free(waves->covers);
    free(waves->cover_sets);
    free(waves->near_sets);
    free(waves->live);
    *waves = (lb_waves){0};
}

/* Wave j, from one lane of the points. Returns its I values in `current`. */
static void make_wave(const lb_waves *waves, size_t j, const lb_bend_points *at, int lane,
                      double complex current[3]) {
    const double mode = waves->mode;
    const lb_vec re = lb_add(waves->curve->mover.mean, lb_lane(&at->mover.position_re, lane));
    const lb_vec im = lb_lane(&at->mover.position_im, lane);
    lb_plane_wave *wave = &waves->wave[j];

    wave->gain = lb_scale(LB_TAU * M_LOG2E * mode, im);
    wave->level = -LB_TAU * M_LOG2E * mode * cimag(at->shift[lane]);
    wave->position = lb_scale(mode, re);
    wave->turns = (double)((size_t)mode % waves->count * j % waves->count) / (double)waves->count +
                  lb_product_fraction(mode, creal(at->shift[lane]));

    double complex position[3];
    const double complex step = at->slope[lane] / (double)waves->count;
    for (int i = 0; i < 3; i++) {
        position[i] = lb_complex(lb_component(re, i), lb_component(im, i));
        current[i] = step * lb_complex(lb_component(lb_lane(&at->mover.tangent_re, lane), i),
                                       lb_component(lb_lane(&at->mover.tangent_im, lane), i));
    }

    double complex value[LB_ALL_VALUES];
    lb_prefactors(position, current, waves->values, value);
    for (int i = 0; i < waves->values; i++) {
        wave->value[i].re = creal(value[i]);
        wave->value[i].im = cimag(value[i]);
        wave->value[i].both = creal(value[i]) + cimag(value[i]);
    }
}

/* With k.axis = 1 - d^2 / 2. A wave is negligible below exp(-accuracy) over the number of waves. */
static void make_cone(lb_waves *waves, size_t j, const double complex current[3], double accuracy) {
    const lb_plane_wave *wave = &waves->wave[j];
    lb_cones *cones = &waves->cones[j / LB_LANES];
    const int lane = (int)(j % LB_LANES);
    const double gain = lb_norm(wave->gain);
    const double size = lb_length(current);
    const lb_vec axis = lb_scale(1 / gain, wave->gain);

    lb_set_lane(&cones->axis, lane, axis);
    cones->height[lane] = wave->level + gain + log2(size);
    cones->fall[lane] = gain / 2;
    cones->tilt[lane] = lb_length_across(current, axis) / size;

    const double above_negligible = cones->height[lane] + accuracy * M_LOG2E + log2((double)waves->count);
    cones->reach[lane] = sqrt(lb_max(above_negligible, 0) / cones->fall[lane]);

    waves->largest = lb_max(waves->largest, size);
    waves->width += lb_min(cones->reach[lane], 2) / (double)waves->count;
}

/* Unused lanes keep a reach of 0, which no direction is within. */
static void make_cover(lb_waves *waves, size_t set) {
    const lb_cones *cones = &waves->cones[set];
    const int used = (int)lb_fewer(waves->count - set * LB_LANES, LB_LANES);
    const lb_vec axis = lb_lane(&cones->axis, used / 2);

    double reach = 0;
    for (int lane = 0; lane < used; lane++)
        reach = lb_max(reach, cones->reach[lane] + lb_distance(axis, lb_lane(&cones->axis, lane)));

    lb_cones *covers = &waves->covers[set / LB_LANES];
    lb_set_lane(&covers->axis, (int)(set % LB_LANES), axis);
    covers->reach[set % LB_LANES] = reach;
    waves->cover_sets[set / LB_LANES] = (uint32_t)(set / LB_LANES);
}

static bool allocate(lb_waves *waves, size_t count) {
    const size_t sets = lb_padded(count) / LB_LANES;
    const size_t cover_sets = lb_padded(sets) / LB_LANES;
    waves->wave = calloc(count + 1, sizeof *waves->wave);
    waves->cones = calloc(sets, sizeof *waves->cones);
    waves->covers = calloc(cover_sets, sizeof *waves->covers);
    waves->cover_sets = malloc(cover_sets * sizeof *waves->cover_sets);
    waves->near_sets = malloc(lb_padded(sets) * sizeof *waves->near_sets);
    waves->live = malloc(lb_padded(count) * sizeof *waves->live);
    if (!waves->wave || !waves->cones || !waves->covers || !waves->cover_sets || !waves->near_sets ||
        !waves->live)
        return false;

    waves->count = count;
    waves->sets = sets;
    waves->wave[count].level = -1000; /* lb_pack_exp2 makes this 0 */
    return true;
}

bool lb_waves_init(lb_waves *waves, const lb_curve *curve, const lb_kernels *kernels, double mode, int values,
                   double tolerance) {
    lb_waves_free(waves);
    if (!keeps_digits(&curve->mover, mode, tolerance))
        return true;

    const double accuracy = lb_line_accuracy(mode, tolerance);
    LB_SCOPED(lb_bend_free) lb_bend bend = {0};
    if (!lb_bend_design(&bend, curve, kernels, mode, accuracy))
        return false;
    if (bend.design.points > MOST_WAVES)
        return true;

    *waves = (lb_waves){curve, kernels, mode, values, .cut = 4 * exp(-accuracy)};
    if (!allocate(waves, (size_t)bend.design.points))
        return false;

    for (size_t set = 0; set < waves->sets; set++) {
        lb_bend_points at;
        lb_bend_sample(&bend, curve, kernels, (int64_t)(set * LB_LANES), &at);

        for (size_t j = set * LB_LANES; j < lb_fewer((set + 1) * LB_LANES, waves->count); j++) {
            double complex current[3];
            make_wave(waves, j, &at, (int)(j % LB_LANES), current);
            make_cone(waves, j, current, accuracy);
        }
        make_cover(waves, set);
    }
    return true;
}

double lb_waves_focus(lb_waves *waves, lb_vec k, double radius) {
    const lb_kernels *kernels = waves->kernels;
    double bound;
    const size_t near =
        kernels->live_waves(waves->covers, waves->cover_sets, lb_padded(waves->sets) / LB_LANES, k, radius,
                            waves->near_sets, &bound);
    waves->live_count =
        kernels->live_waves(waves->cones, waves->near_sets, near, k, radius, waves->live, &bound);

    while (waves->live_count % LB_WAVES_AT_ONCE != 0)
        waves->live[waves->live_count++] = (uint32_t)waves->count;
    return bound + waves->cut;
}

void lb_waves_sum(const lb_waves *waves, const lb_lanes *k, lb_lane_integrals *out) {
    const lb_mover *mover = &waves->curve->mover;
    lb_sums *sums = &out->sums;
    waves->kernels->waves(waves->wave, waves->live, waves->live_count, waves->values, k, sums);

    /* Each wave's phase is rounded by itself, so those errors add in squares. The rounding of k and of the
     * loop turns whole centres against each other. */
    const double scatter = rounding_of_phase(mover, waves->mode);
    const double rounding = 16 * DBL_EPSILON + lb_speed_error(mover);
    const double phase_error = lb_phase_error(mover, waves->mode);
    const double root_of_count = sqrt((double)waves->live_count);
    const double largest = waves->largest;
    const double cut = waves->cut;

    for (int lane = 0; lane < LB_LANES; lane++) {
        const double noise = largest * sums->mass[lane];
        sums->mass[lane] = root_of_count * noise;
        out->err_across[lane] = cut + scatter * noise + rounding * sums->mass[lane];
        out->err_fringe[lane] = 2 * phase_error * sums->across[lane];
        out->err[lane] = out->err_across[lane] + phase_error * sums->mass[lane];
    }
}
