#include "flux/comb.h"

#include "base/random.h"

extern const lb_comb_kernel lb_comb_kernel_portable, lb_comb_kernel_avx2, lb_comb_kernel_avx512;
extern const lb_comb_kernel lb_single_comb_kernel_portable, lb_single_comb_kernel_avx2,
    lb_single_comb_kernel_avx512;

/* Nominal costs in seconds, fitted on one core with AVX-512. They set budgets, and are formulas so that a
 * plan never depends on the clock. A source's costs are for all its lanes; those of a ray are its own. */
static const double KINK_SECONDS = 11e-9, KINK_TOOTH_SECONDS = 1.1e-9;
static const double POINT_SECONDS = 20e-9, POINT_TOOTH_SECONDS = 1.7e-9;
static const double SINGLE_PRECISION_COST = 0.55;
static const double RAY_SECONDS = 220e-9, RAY_TOOTH_SECONDS = LB_LEAST_TOOTH_SECONDS;

/* Single precision serves sums to this tolerance or looser, from this mode on. Its rounding is then a
 * hundredth of the tolerance or so; below that mode the kinks' terms cancel too much. */
static const double SINGLE_PRECISION_TOLERANCE = 1e-5;
static const double SINGLE_PRECISION_MODE = 10;

/* The rounding of the series' constants biases every term alike. This bound is eight times the measured
 * effect on P. */
static const double BIAS_ROUNDINGS = 16;

/* Rays share a call of the kernel while their distance from the first ray is within this share of the lines'
 * reach. A larger share fills more lanes, but brings in points that are dead for most rays. */
static const double GROUP_WIDTH = 1;
/* Points are selected for a disc this much wider, in reaches, so that the next few groups can use them. */
static const double SELECTION_MARGIN = 0.5;

/* Ldot needs three more sums, with their coefficients and their own step from tooth to tooth. The shares of
 * the two are fitted, like the costs above. */
double lb_comb_ldot_cost(const lb_comb *comb) {
    if (!comb->ldot_spacing)
        return 1;
    return 1 + (0.1 + 2.6 / (double)comb->ldot_spacing) / (double)comb->ldot_turns;
}

void lb_comb_engine_free(lb_comb_engine *engine) {
    lb_line_free(&engine->line[LB_MINUS]);
    lb_line_free(&engine->line[LB_PLUS]);
    free(engine->flux);
    engine->flux = NULL;
}

/* A line's aliases and dropped points turn against I many times across the sky. In a sampled sum their effect
 * of first order is therefore noise, which the replicates measure, and only its square is a bias. So such
 * lines may be rougher, by as much as keeps the square to a fiftieth of the tolerance. Against full lines on
 * the same rays, P then moves by under a thousandth of the tolerance, on loops from circles to 200 harmonics.
 */
static double relief_of_lines(const lb_comb *comb, double tolerance) {
    static const double MOST_RELIEF = 6;
    static const double RELIEF_AT_A_TOLERANCE_OF_1 = 1.2;
    return comb->sampled ? lb_min(MOST_RELIEF, RELIEF_AT_A_TOLERANCE_OF_1 - log(tolerance) / 2) : 0;
}

static bool prepare_lines(lb_comb_engine *engine, const lb_comb *comb) {
    const double spared_accuracy = relief_of_lines(comb, engine->tolerance);
    if (engine->low == comb->low && engine->high == comb->high &&
        engine->spared_accuracy == spared_accuracy && engine->line_tolerance == engine->tolerance)
        return true;

    engine->high = 0;
    for (int side = 0; side < 2; side++) {
        const lb_curve *curve = lb_shape_curve(engine->shape, side);
        if (!curve)
            continue;

        const double high = comb->high / curve->repeat;
        const double accuracy = lb_line_accuracy(high, engine->tolerance) - spared_accuracy;
        if (!lb_line_init(&engine->line[side], curve, lb_kernels_for(engine->simd), comb->low / curve->repeat,
                          high, LB_I_VALUES, accuracy))
            return false;
    }

    engine->low = comb->low;
    engine->high = comb->high;
    engine->line_tolerance = engine->tolerance;
    engine->spared_accuracy = spared_accuracy;
    return true;
}

/* Takes the first few rays that lie close together. Unused lanes repeat the first. */
static void fill_lanes(const lb_comb_engine *engine, lb_comb_task *task, const lb_ray *rays, size_t count) {
    double reach = INFINITY;
    for (int side = 0; side < 2; side++)
        if (task->line[side])
            reach = lb_min(reach, task->line[side]->table->reach);

    double theta[LB_LANES];
    double phi[LB_LANES];
    for (size_t lane = 0; lane < LB_LANES; lane++) {
        const lb_ray *ray = &rays[lane < count ? lane : 0];
        theta[lane] = ray->theta;
        phi[lane] = ray->phi;
        task->first[lane] = ray->first;
    }

    lb_lanes *k = &task->k;
    lb_kernels_for(engine->simd)->directions(theta, phi, k);
    const lb_vec leader = lb_lane(k, 0);
    k->count = 1;
    while ((size_t)k->count < lb_fewer(count, LB_LANES) &&
           lb_distance2(lb_lane(k, k->count), leader) < lb_square(GROUP_WIDTH * reach))
        k->count++;

    for (int lane = k->count; lane < LB_LANES; lane++) {
        lb_set_lane(k, lane, leader);
        task->first[lane] = rays->first;
    }
}

static lb_disc disc_about_lanes(const lb_lanes *k) {
    lb_vec sum = {0, 0, 0};
    for (int lane = 0; lane < k->count; lane++)
        sum = lb_add(sum, lb_lane(k, lane));

    lb_disc disc = {lb_norm(sum) > 0.5 ? lb_unit(sum) : lb_lane(k, 0), 0};
    for (int lane = 0; lane < k->count; lane++)
        disc.radius = lb_max(disc.radius, lb_distance2(disc.tangent, lb_lane(k, lane)));
    disc.radius = sqrt(disc.radius);
    return disc;
}

static bool focus_lines(lb_comb_engine *engine, const lb_comb_task *task) {
    const lb_disc lanes = disc_about_lanes(&task->k);

    for (int side = 0; side < 2; side++) {
        if (!task->line[side])
            continue;

        lb_line *line = &engine->line[side];
        lb_disc *selected = &engine->selected[side];
        if (lb_distance(selected->tangent, lanes.tangent) + lanes.radius > selected->radius) {
            *selected = (lb_disc){lanes.tangent, lanes.radius + SELECTION_MARGIN * line->table->reach};
            if (!lb_line_select(line, selected->tangent, selected->radius))
                return false;
        }
        lb_line_focus(line, lanes.tangent, lanes.radius);
    }
    return true;
}

static void add_cost(const lb_comb_task *task, lb_comb_cost *cost) {
    const double precision = task->single ? SINGLE_PRECISION_COST : 1;
    double start = task->k.count * RAY_SECONDS;
    double tooth = task->k.count * RAY_TOOTH_SECONDS;

    for (int side = 0; side < 2; side++) {
        const lb_line *line = task->line[side];
        double sources = line ? 0 : (double)task->loop->mover[side].count;
        for (size_t n = 0; line && n < line->live.count; n++)
            sources += (double)line->live.item[n].count;

        start += precision * sources * (line ? POINT_SECONDS : KINK_SECONDS);
        tooth += precision * sources * (line ? POINT_TOOTH_SECONDS : KINK_TOOTH_SECONDS);
    }

    cost->seconds += start + tooth * (double)task->teeth;
    cost->for_teeth += tooth * (double)task->teeth;
    cost->teeth += task->k.count * (double)task->teeth;
    cost->rays += task->k.count;
}

double lb_comb_ray_seconds(const lb_comb_cost *cost, double teeth) {
    const double start = (cost->seconds - cost->for_teeth) / cost->rays;
    return start * ceil(teeth / LB_MOST_TEETH) + teeth * cost->for_teeth / cost->teeth;
}

/* With each mover's I.e off by at most `off`, Cauchy and Schwarz bound the change in the root of the summed
 * power. */
static double change_of_amplitude(const lb_comb_task *task, const lb_comb_flux *flux, int lane,
                                  const lb_teeth *teeth, const double off[2]) {
    const double top_rate = LB_TAU * (teeth->first + (double)teeth->teeth * task->stride);
    return off[0] * sqrt(flux->mover_power[1][lane]) + off[1] * sqrt(flux->mover_power[0][lane]) +
           off[0] * off[1] * top_rate * sqrt((double)teeth->teeth * M_2_PI);
}

/* With no live point I is taken as 0, and far from the tangent curve it is far below the line's cut. At high
 * modes the other mover's long, bright curve would make much of the difference. */
static double error_of_line(const lb_line *line, const lb_teeth *teeth) {
    if (line->live.count > 0)
        return line->cut;

    const lb_curve *curve = line->table->curve;
    const double distance = lb_curve_distance(curve, teeth->k, 0, line->table->reach);
    return lb_min(line->cut, exp(-lb_curve_depth(curve, teeth->first / curve->repeat, distance)));
}

/* `coherent` is the share of the lines' first-order error that is kept as a bound. */
static void find_errors(const lb_comb_task *task, const lb_comb_flux *flux, int lane, double coherent,
                        lb_teeth *teeth) {
    double cut[2];
    double noise[2];
    for (int side = 0; side < 2; side++) {
        cut[side] = task->line[side] ? error_of_line(task->line[side], teeth) : 0;
        noise[side] = sqrt(flux->noise2[side][lane]);
    }

    const double amplitude = sqrt(teeth->summed_power);
    const double bounded = change_of_amplitude(task, flux, lane, teeth, cut);
    const double random = change_of_amplitude(task, flux, lane, teeth, noise);
    teeth->summed_power_err =
        bounded * (2 * coherent * amplitude + bounded) + random * random +
        (task->single ? FLT_EPSILON : DBL_EPSILON) * BIAS_ROUNDINGS * teeth->summed_power;
    teeth->summed_power_noise = 2 * amplitude * random;
}

static void hand_over(const lb_comb_engine *engine, const lb_comb_task *task, double high, size_t first_ray,
                      const lb_teeth_receiver *receiver) {
    const lb_comb_flux *flux = engine->flux;
    const double coherent = engine->spared_accuracy > 0 ? exp(-engine->spared_accuracy) / 2 : 1;

    for (int lane = 0; lane < task->k.count; lane++) {
        const double room = floor((high - task->first[lane]) / task->stride) + 1;
        if (room < 1)
            continue;

        lb_teeth teeth = {.ray = first_ray + (size_t)lane,
                          .k = lb_lane(&task->k, lane),
                          .first = task->first[lane],
                          .teeth = (size_t)lb_min(room, (double)task->teeth),
                          .power = &flux->power[0][lane],
                          .ldot = task->ldot_spacing ? &flux->ldot[0][0][lane] : NULL,
                          .ldot_offset = task->ldot_offset};
        for (size_t j = 0; j < teeth.teeth; j++)
            teeth.summed_power += flux->power[j][lane];
        find_errors(task, flux, lane, coherent, &teeth);

        (void)LB_SEND(receiver, &teeth);
    }
}

/* All teeth of the rays in the task's lanes, LB_MOST_TEETH at a time. */
static void run_lanes(lb_comb_engine *engine, lb_comb_task *task, double high, size_t first_ray,
                      const lb_teeth_receiver *receiver) {
    static const lb_comb_kernel *const kernels[2][LB_SIMD_PATHS] = {{LB_EACH_PATH(lb_comb_kernel)},
                                                                    {LB_EACH_PATH(lb_single_comb_kernel)}};

    double lowest = high;
    for (int lane = 0; lane < LB_LANES; lane++)
        lowest = lb_min(lowest, task->first[lane]);

    for (double left = floor((high - lowest) / task->stride) + 1; left > 0; left -= LB_MOST_TEETH) {
        task->teeth = LB_TEETH_AT_ONCE * (size_t)ceil(lb_min(left, LB_MOST_TEETH) / LB_TEETH_AT_ONCE);
        kernels[task->single][engine->simd]->run(task, engine->flux);
        add_cost(task, &engine->cost);
        hand_over(engine, task, high, first_ray, receiver);

        for (int lane = 0; lane < LB_LANES; lane++)
            task->first[lane] += LB_MOST_TEETH * task->stride;
    }
}

bool lb_comb_run(lb_comb_engine *engine, const lb_comb *comb, const lb_ray *rays, size_t count,
                 const lb_teeth_receiver *receiver) {
    if (!engine->flux)
        engine->flux = malloc(sizeof *engine->flux);
    if (!engine->flux || !prepare_lines(engine, comb))
        return false;

    lb_comb_task task = {.loop = engine->shape->loop, .stride = comb->stride};
    const double padded_high = comb->high + LB_TEETH_AT_ONCE * comb->stride;
    task.single = engine->tolerance >= SINGLE_PRECISION_TOLERANCE && comb->low >= SINGLE_PRECISION_MODE &&
                  padded_high < 3 * comb->low;
    for (int side = 0; side < 2; side++) {
        task.line[side] = lb_shape_curve(engine->shape, side) ? &engine->line[side] : NULL;
        engine->selected[side] = (lb_disc){{0, 0, 0}, 0};
    }

    /* In each round of groups of rays, one group is drawn at random to get Ldot. Taking them in turn would
     * resonate with the lattice of directions. */
    uint64_t state = lb_random_branch(0, count ? rays->phi : 0);
    size_t group = 0;
    size_t chosen = 0;

    for (size_t done = 0; done < count; done += (size_t)task.k.count) {
        fill_lanes(engine, &task, rays + done, count - done);
        if (!focus_lines(engine, &task))
            return false;

        const size_t turn = group++ % comb->ldot_turns;
        if (turn == 0)
            chosen = (size_t)(lb_random(&state) * (double)comb->ldot_turns);

        task.ldot_spacing = turn == chosen ? comb->ldot_spacing : 0;
        task.ldot_offset = (size_t)(lb_random(&state) * (double)task.ldot_spacing);
        run_lanes(engine, &task, comb->high, done, receiver);
    }
    return true;
}
