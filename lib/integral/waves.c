#include "integral/waves.h"

#include "integral/line.h"

/* The table stays in the second-level cache. A line with more points has few of them live, and line.h finds
 * those more quickly. */
enum { MOST_WAVES = 3000 };

/* Few waves are near the edge of the live ones at once. So they are dropped while this many bits above
 * negligible, and their sizes are added to the error. */
static const double DROPPED_BITS = 4;

/* A wave on the real axis takes this share of the time of another, and shows no dark sky. At low modes that
 * axis has hardly more points than a higher line has live ones. */
static const double COST_IF_REAL = 0.65;

/* The rounding of one wave's phase, in radians: that of z, of a(z) and of its product with k. It is several
 * times the deviation, and tests/unit/waves.c holds it against long doubles. */
static double rounding_of_phase(const lb_mover *mover, double mode) {
    return LB_TAU * mode * DBL_EPSILON * (1 + 6 * (lb_norm(mover->mean) + mover->radius));
}

/* In the beam the rounding of the phases changes I by about m^(1/3) times their own, relative to its part
 * across k, and the power by four times that. The rounding of the loop moves the fringes. */
double lb_waves_rounding(const lb_mover *mover, double mode) {
    return 4 * (rounding_of_phase(mover, mode) * cbrt(mode) + 2 * lb_phase_error(mover, mode));
}

void lb_waves_free(lb_waves *waves) {
    free(waves->table);
    free(waves->cones);
    free(waves->covers);
    free(waves->cover_sets);
    free(waves->near_sets);
    free(waves->near_waves);
    free(waves->live);
    *waves = (lb_waves){0};
}

static lb_plane_wave *wave_at(const lb_waves *waves, size_t j) {
    return (lb_plane_wave *)(void *)(waves->table + j * waves->stride);
}

/* Wave j, from one lane of the points. */
static void make_wave(lb_waves *waves, size_t j, const lb_bend_points *at, int lane) {
    const double mode = waves->mode;
    const lb_vec re = lb_add(waves->curve->mover.mean, lb_lane(&at->mover.position_re, lane));
    const lb_vec im = lb_lane(&at->mover.position_im, lane);
    lb_plane_wave *wave = wave_at(waves, j);

    wave->gain = lb_scale(LB_TAU * M_LOG2E * mode, im);
    wave->level = -LB_TAU * M_LOG2E * mode * cimag(at->shift[lane]);
    wave->position = lb_scale(mode, re);
    wave->turns = (double)((size_t)mode % waves->count * j % waves->count) / (double)waves->count +
                  lb_product_fraction(mode, creal(at->shift[lane]));

    double complex position[3];
    double complex current[3];
    const double complex step = at->slope[lane] / (double)waves->count;
    for (int i = 0; i < 3; i++) {
        position[i] = lb_complex(lb_component(re, i), lb_component(im, i));
        current[i] = step * lb_complex(lb_component(lb_lane(&at->mover.tangent_re, lane), i),
                                       lb_component(lb_lane(&at->mover.tangent_im, lane), i));
    }

    lb_prefactors(position, current, waves->values, wave->value);
    waves->largest = lb_max(waves->largest, lb_length(current));
}

/* With k.axis = 1 - d^2 / 2. */
static void make_cone(const lb_plane_wave *wave, int lane, lb_cones *cones) {
    const double gain = lb_norm(wave->gain);
    const double size = lb_length(wave->value);
    const lb_vec axis = lb_scale(1 / gain, wave->gain);

    lb_set_lane(&cones->axis, lane, axis);
    cones->height[lane] = wave->level + gain + log2(size);
    cones->fall[lane] = gain / 2;
    cones->tilt[lane] = lb_length_across(wave->value, axis) / size;
}

/* The distance from its axis at which a wave falls to 2^exponent. */
static double reach_to(const lb_cones *cones, int lane, double exponent) {
    return sqrt(lb_max(cones->height[lane] - exponent, 0) / cones->fall[lane]);
}

/* The waves outside their covers are below exp(-accuracy) together. Unused lanes keep a reach of 0, which no
 * direction is within. */
static void make_cones(lb_waves *waves, size_t set, double accuracy) {
    lb_cones *cones = &waves->cones[set];
    const int used = (int)lb_fewer(waves->count - set * LB_LANES, LB_LANES);
    const double negligible = -accuracy * M_LOG2E - log2((double)waves->count);

    for (int lane = 0; lane < used; lane++) {
        make_cone(wave_at(waves, set * LB_LANES + (size_t)lane), lane, cones);
        cones->reach[lane] = reach_to(cones, lane, negligible + DROPPED_BITS);

        waves->share = lb_max(waves->share, cones->tilt[lane] + cones->reach[lane]);
        waves->width += lb_min(cones->reach[lane], 2) / (double)waves->count;
    }
    for (int lane = used; lane < LB_LANES; lane++)
        cones->height[lane] = LB_NO_EXPONENT;

    const lb_vec axis = lb_lane(&cones->axis, used / 2);
    double reach = 0;
    for (int lane = 0; lane < used; lane++)
        reach =
            lb_max(reach, reach_to(cones, lane, negligible) + lb_distance(axis, lb_lane(&cones->axis, lane)));

    lb_cones *covers = &waves->covers[set / LB_LANES];
    lb_set_lane(&covers->axis, (int)(set % LB_LANES), axis);
    covers->reach[set % LB_LANES] = reach;
    waves->cover_sets[set / LB_LANES] = (uint32_t)(set / LB_LANES);
}

static bool allocate(lb_waves *waves, size_t count) {
    const size_t sets = lb_padded(count) / LB_LANES;
    const size_t cover_sets = lb_padded(sets) / LB_LANES;
    waves->stride = sizeof(lb_plane_wave) + (size_t)waves->values * sizeof(double complex);
    waves->table = calloc(count + 1, waves->stride);
    waves->cones = calloc(sets, sizeof *waves->cones);
    waves->covers = calloc(cover_sets, sizeof *waves->covers);
    waves->cover_sets = malloc(cover_sets * sizeof *waves->cover_sets);
    waves->near_sets = malloc(lb_padded(sets) * sizeof *waves->near_sets);
    waves->near_waves = malloc(lb_padded(count) * sizeof *waves->near_waves);
    waves->live = malloc(lb_padded(count) * sizeof(lb_plane_wave *));
    if (!waves->table || !waves->cones || !waves->covers || !waves->cover_sets || !waves->near_sets ||
        !waves->near_waves || !waves->live)
        return false;

    waves->count = count;
    waves->sets = sets;
    wave_at(waves, count)->level = LB_NO_EXPONENT;
    return true;
}

static void pad_live(lb_waves *waves) {
    while (waves->live_count % LB_WAVES_AT_ONCE != 0)
        waves->live[waves->live_count++] = wave_at(waves, waves->count);
}

static void make_all_live(lb_waves *waves) {
    waves->share = 1;
    waves->width = 2;
    for (size_t j = 0; j < waves->count; j++)
        waves->live[waves->live_count++] = wave_at(waves, j);
    pad_live(waves);
}

bool lb_waves_init(lb_waves *waves, const lb_curve *curve, const lb_kernels *kernels, double mode, int values,
                   double tolerance) {
    lb_waves_free(waves);
    const double accuracy = lb_line_accuracy(mode, tolerance);
    LB_SCOPED(lb_bend_free) lb_bend bend = {0};
    if (!lb_bend_design(&bend, curve, kernels, mode, accuracy))
        return false;

    const int64_t real_points = lb_design_real(curve, mode, accuracy);
    const bool real = COST_IF_REAL * (double)real_points < bend.live;
    if (real) {
        lb_bend_free(&bend);
        bend.design = (lb_design){0, real_points};
    }
    if (bend.design.points > MOST_WAVES)
        return true;

    *waves = (lb_waves){curve, kernels, mode, values, .cut = 3 * exp(-accuracy), .real = real};
    if (!allocate(waves, (size_t)bend.design.points))
        return false;

    for (size_t set = 0; set < waves->sets; set++) {
        lb_bend_points at;
        lb_bend_sample(&bend, curve, kernels, (int64_t)(set * LB_LANES), &at);

        for (size_t j = set * LB_LANES; j < lb_fewer((set + 1) * LB_LANES, waves->count); j++)
            make_wave(waves, j, &at, (int)(j % LB_LANES));
        if (!real)
            make_cones(waves, set, accuracy);
    }

    if (real)
        make_all_live(waves);
    return true;
}

double lb_waves_focus(lb_waves *waves, lb_vec k, double radius) {
    if (waves->real)
        return 1;

    const lb_kernels *kernels = waves->kernels;
    lb_wave_bounds bounds;
    const size_t near =
        kernels->live_waves(waves->covers, waves->cover_sets, lb_padded(waves->sets) / LB_LANES, k, radius,
                            waves->near_sets, &bounds);
    waves->live_count =
        kernels->live_waves(waves->cones, waves->near_sets, near, k, radius, waves->near_waves, &bounds);
    waves->dropped = bounds.dropped;
    waves->radius = radius;

    for (size_t i = 0; i < waves->live_count; i++)
        waves->live[i] = wave_at(waves, waves->near_waves[i]);
    pad_live(waves);
    return bounds.across + bounds.dropped + waves->cut;
}

static void set_errors(const lb_waves *waves, lb_lane_integrals *out) {
    const lb_mover *mover = &waves->curve->mover;
    lb_sums *sums = &out->sums;

    /* Each wave's phase is rounded by itself, so those errors add in squares. The rounding of k and of the
     * loop turns whole centres against each other. */
    const double scatter = rounding_of_phase(mover, waves->mode);
    const double rounding = 16 * DBL_EPSILON + lb_speed_error(mover);
    const double phase_error = lb_phase_error(mover, waves->mode);
    const double root_of_count = sqrt((double)waves->live_count);
    const double largest = waves->largest;
    const double share = lb_min(1, waves->share + 2 * waves->radius);
    const double cut = waves->cut + waves->dropped;

    for (int lane = 0; lane < LB_LANES; lane++) {
        const double noise = largest * sums->mass[lane];
        sums->mass[lane] = root_of_count * noise;
        out->err_across[lane] = cut + scatter * share * noise + rounding * sums->mass[lane];
        out->err_fringe[lane] = phase_error * sums->across[lane];
        out->err[lane] = out->err_across[lane] + scatter * noise + phase_error * sums->mass[lane];
    }
}

void lb_waves_sum(const lb_waves *waves, const lb_packs *packs) {
    if (waves->real)
        waves->kernels->real_waves(waves->live, waves->live_count, waves->values, packs);
    else
        waves->kernels->waves(waves->live, waves->live_count, waves->values, packs);

    for (size_t p = 0; p < packs->count; p++)
        set_errors(waves, packs->out[p]);
}
