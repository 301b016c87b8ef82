#include "grid/trial.h"

#include "base/threads.h"
#include "flux/flux.h"
#include "flux/flux_kernel.h"

/* Nominal costs, fitted on one core with AVX-512: of a direction, of each segment, and of a smooth mover,
 * whose live points grow as the root of its harmonics. */
static const double NODE_SECONDS = 150e-9;
static const double SEGMENT_SECONDS = 2.5e-9;
static const double LINE_SECONDS = 80e-9;

double lb_trial_node_seconds(const lb_loop *loop) {
    double seconds = NODE_SECONDS;

    for (const lb_mover *mover = loop->mover; mover < loop->mover + 2; mover++)
        if (lb_mover_is_smooth(mover))
            seconds += LINE_SECONDS * sqrt((double)mover->count / (double)mover->repeat);
        else
            seconds += SEGMENT_SECONDS * (double)mover->count;
    return seconds;
}

int lb_trials_init(lb_trials *trials, const lb_shape *shape, const lb_settings *settings, int threads,
                   lb_report *report) {
    *trials = (lb_trials){shape, *settings, threads, calloc((size_t)threads, sizeof(lb_trial_tables))};
    trials->settings.method = LB_AUTO;
    trials->settings.moments = true;
    trials->settings.whole_skies = true;
    if (!trials->tables)
        return LB_NO_MEMORY(report);

    for (lb_trial_tables *s = trials->tables; s < trials->tables + threads; s++) {
        LB_TRY(lb_engine_create(&s->engine, shape, &trials->settings, report));
        s->results = malloc(LB_TRIAL_PART * sizeof *s->results);
        if (!s->results)
            return LB_NO_MEMORY(report);
    }
    return LB_OK;
}

void lb_trials_free(lb_trials *trials) {
    for (int t = 0; trials->tables && t < trials->threads; t++) {
        lb_engine_destroy(&trials->tables[t].engine);
        free(trials->tables[t].results);
    }

    free(trials->tables);
    trials->tables = NULL;
}

lb_trial *lb_trial_create(lb_trials *trials, int thread, double mode) {
    lb_trial *trial = malloc(sizeof *trial);
    if (trial) {
        trial->trials = trials;
        trial->thread = thread;
        trial->mode = mode;
    }

    return trial;
}

/* The sum of one part, as it grows. */
typedef struct {
    const lb_node *node;
    double mode, lever;
    const lb_flux_kernels *kernels;
    lb_rates sum;
} part_sum;

static void add_lit(part_sum *p, const lb_served_lanes *lit) {
    lb_integral_columns columns;
    columns.first = 0;
    for (int side = 0; side < 2; side++)
        for (int i = 0; i < LB_ALL_VALUES; i++) {
            columns.re[side][i] = lit->side[side].sums.re[i];
            columns.im[side][i] = lit->side[side].sums.im[i];
        }

    double mode[LB_LANES];
    for (int lane = 0; lane < LB_LANES; lane++)
        mode[lane] = p->mode;
    double ldot[3][LB_LANES];
    p->kernels->ldot(&columns, lit->k, mode, ldot);

    lb_rates sum = p->sum;
    for (int lane = 0; lane < lit->k->count; lane++) {
        const lb_vec torque = {ldot[0][lane], ldot[1][lane], ldot[2][lane]};
        lb_rates rates = lb_rates_along(lb_lane(lit->k, lane), lit->power->power[lane], torque);
        rates.power_err = lit->power->power_err[lane];
        rates.pdot_err = rates.power_err;
        rates.ldot_err = p->lever * rates.power_err;
        lb_rates_add(&sum, p->node[lit->first + (size_t)lane].weight, &rates);
    }
    p->sum = sum;
}

static void add_dark(part_sum *p, size_t first, size_t count, double most_power) {
    double weight = 0;
    for (size_t i = first; i < first + count; i++)
        weight += fabs(p->node[i].weight);

    lb_rates_add(
        &p->sum, weight,
        &(lb_rates){.power_err = most_power, .pdot_err = most_power, .ldot_err = p->lever * most_power});
}

static int add_lanes(void *context, const lb_served_lanes *lanes, lb_report *report) {
    (void)report;
    if (lanes->k)
        add_lit(context, lanes);
    else
        add_dark(context, lanes->first, lanes->count, lanes->most_power);
    return LB_OK;
}

static int sum_part(void *context, size_t part, int thread, lb_report *report) {
    lb_trial *trial = context;
    const lb_trials *trials = trial->trials;
    const lb_trial_tables *s = &trials->tables[trial->thread == LB_ALL_THREADS ? thread : trial->thread];
    const lb_node *node = trial->node + part * LB_TRIAL_PART;
    const size_t count = lb_fewer(trial->waiting - part * LB_TRIAL_PART, LB_TRIAL_PART);

    double theta[LB_TRIAL_PART];
    double phi[LB_TRIAL_PART];
    for (size_t i = 0; i < count; i++) {
        theta[i] = node[i].theta;
        phi[i] = node[i].phi;
    }
    lb_vec k[LB_TRIAL_PART];
    lb_directions(lb_kernels_for(trials->settings.simd), theta, phi, count, k);

    const double lever = lb_ldot_error(1, lb_loop_extent(trials->shape->loop), trial->mode);
    part_sum p = {node, trial->mode, lever, lb_flux_kernels_for(trials->settings.simd)};
    size_t served;
    LB_TRY(lb_engine_run_lanes(s->engine, trial->mode, k, count, &(lb_lanes_receiver){add_lanes, &p}, &served,
                               report));

    if (served < count)
        LB_TRY(lb_engine_run(s->engine, &(lb_grid){&trial->mode, 1, k + served, count - served, s->results},
                             report));
    for (size_t i = served; i < count; i++) {
        const lb_rates rates = lb_flux_rates(&s->results[i - served], k[i], trial->mode, lever);
        lb_rates_add(&p.sum, node[i].weight, &rates);
    }

    trial->part[part] = p.sum;
    return LB_OK;
}

int lb_trial_finish(lb_trial *trial, lb_report *report) {
    const size_t parts = (trial->waiting + LB_TRIAL_PART - 1) / LB_TRIAL_PART;
    const int threads = trial->thread == LB_ALL_THREADS ? trial->trials->threads : 1;
    LB_TRY(lb_parallel_for(parts, threads, sum_part, trial, report));

    for (size_t part = 0; part < parts; part++)
        lb_rates_add(&trial->sum, 1, &trial->part[part]);
    trial->nodes += (double)trial->waiting;
    trial->waiting = 0;
    return LB_OK;
}

static int take_node(void *context, const lb_node *node, lb_report *report) {
    lb_trial *trial = context;
    trial->node[trial->waiting++] = *node;
    return trial->waiting == LB_COUNT(trial->node) ? lb_trial_finish(trial, report) : LB_OK;
}

lb_node_receiver lb_trial_begin(lb_trial *trial, lb_report *report) {
    trial->sum = (lb_rates){0};
    trial->nodes = 0;
    trial->waiting = 0;
    return (lb_node_receiver){take_node, trial, report};
}
