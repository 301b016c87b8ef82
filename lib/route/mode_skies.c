/* The route of a sky for each mode: a rule for its sum, or a multi-order map. */
#include "band/band.h"
#include "base/ordered.h"
#include "route/skies.h"

/* The nominal seconds allowed for one mode's sum over the sky, at an --effort of 1. */
static const double MODE_SECONDS = 15;

/* Nominal seconds for the sum against which a multi-order map is measured. */
static const double REFERENCE_SECONDS = 1;

int lb_list_rule(lb_builder *builder, size_t place, double mode, const lb_rule *rule, lb_report *report) {
    const lb_node_receiver receiver = lb_builder_begin_mode(builder, place, mode, rule->error, report);
    LB_TRY(lb_rule_visit(rule, &receiver));
    return lb_builder_end_mode(builder, report);
}

typedef struct {
    size_t place;
    lb_rule rule;
} mode_rule;

/* Skies that are fitted to each mode, several modes at a time. */
typedef struct {
    const lb_plan *plan;
    lb_builder *builder;
    lb_trials trials;
    bool shared; /* the threads share each mode, since there are few */
    size_t next;
    mode_rule *slot;
} mode_skies;

static void mode_skies_free(mode_skies *s) {
    for (size_t i = 0; s->slot && i < lb_ordered_slots(s->plan->options.threads); i++)
        lb_rule_free(&s->slot[i].rule);
    free(s->slot);
    lb_trials_free(&s->trials);
}

/* With many modes, each shard takes whole modes and skips the trials of the others. They are dealt forwards
 * and then backwards, to even out the cost. */
static bool is_shards_mode(const lb_job *job, size_t place) {
    const int64_t turn = (int64_t)(job->modes.count - 1 - place) % (2 * job->request.shards);
    return job->request.shard == turn + 1 || job->request.shard == 2 * job->request.shards - turn;
}

static int take_mode(void *context, size_t slot, bool *end, lb_report *report) {
    (void)report;
    mode_skies *s = context;
    const lb_job *job = s->plan->job;
    while (s->builder->keep_all && s->next < job->modes.count && !is_shards_mode(job, s->next))
        s->next++;

    *end = s->next == job->modes.count;
    s->slot[slot].place = s->next++;
    return LB_OK;
}

static int find_rule(void *context, size_t slot, int thread, lb_report *report) {
    mode_skies *s = context;
    const lb_job *job = s->plan->job;
    lb_rule *rule = &s->slot[slot].rule;
    double mode = job->modes.item[s->slot[slot].place];
    if (s->shared)
        thread = LB_ALL_THREADS;

    if (lb_job_is_band(job)) /* a band's cells are laid out for the mode in its middle */
        mode = s->plan->shape.lattice * ceil(sqrt(mode * job->request.band_high) / s->plan->shape.lattice);
    if (job->request.sky == LB_SKY_MULTIORDER) {
        const lb_mode_request map = {mode, job->request.tolerance, REFERENCE_SECONDS,
                                     lb_job_is_band(job) ? LB_NO_SUM : LB_FULL_SUM};
        return lb_rule_for_map(&s->trials, thread, map, rule, report);
    }

    const lb_mode_request request = {mode, job->request.tolerance, MODE_SECONDS * lb_job_effort(job)};
    return lb_rule_for_sum(&s->trials, thread, request, rule, report);
}

static int list_mode(void *context, size_t slot, lb_report *report) {
    const mode_skies *s = context;
    const size_t place = s->slot[slot].place;
    return lb_list_rule(s->builder, place, s->plan->job->modes.item[place], &s->slot[slot].rule, report);
}

int lb_list_mode_skies(lb_plan *plan, lb_builder *builder, lb_report *report) {
    enum { MODES_FOR_A_THREAD = 4, MODES_FOR_A_SHARD = 10 };
    const lb_job *job = plan->job;
    const int threads = plan->options.threads;
    builder->keep_all =
        job->request.shards && job->modes.count >= MODES_FOR_A_SHARD * (size_t)job->request.shards;
    if (lb_peak_needs_cusps(&plan->shape, lb_modes_max(job->modes.item, job->modes.count)))
        LB_TRY(lb_shape_add_cusps(&plan->shape, report));

    LB_SCOPED(mode_skies_free) mode_skies s = {.plan = plan, .builder = builder};
    s.shared = plan->options.locate || job->modes.count < MODES_FOR_A_THREAD * (size_t)threads;
    s.slot = calloc(lb_ordered_slots(threads), sizeof *s.slot);
    if (!s.slot)
        return LB_NO_MEMORY(report);

    const lb_settings settings = {
        .tolerance = job->request.tolerance, .goal = job->planned.goal, .simd = plan->simd};
    LB_TRY(lb_trials_init(&s.trials, &plan->shape, &settings, threads, report));
    return lb_ordered_run(&(lb_ordered_steps){take_mode, find_rule, list_mode}, &s, s.shared ? 1 : threads,
                          report);
}

static const char *suits(const lb_plan *plan) {
    const lb_job *job = plan->job;
    if (job->request.all_modes || lb_job_is_band(job))
        return NULL;
    return job->request.sky == LB_SKY_MULTIORDER ? "a multi-order map follows each mode's beam"
                                                 : "each mode of the list is summed by itself";
}

/* The skies are only found as they are listed, so their cost is a guess: rings that resolve every fringe, or
 * for a smooth loop's high modes about as many directions as a multi-order map has. */
static int plan_skies(lb_plan *plan, lb_report *report) {
    (void)report;
    lb_job *job = plan->job;
    job->planned.rows.sky_errors = job->request.sky == LB_SKY_QUADRATURE;

    for (size_t i = 0; i < job->modes.count; i++) {
        double directions = lb_band_exact_directions(&(lb_band){.high = job->modes.item[i]}, &plan->shape,
                                                     job->request.tolerance);
        if (job->request.sky == LB_SKY_MULTIORDER || lb_loop_is_smooth(&job->loop))
            directions = lb_min(directions, LB_MULTIORDER_MOST_CELLS);
        plan->seconds +=
            lb_min(directions * lb_trial_node_seconds(&job->loop), MODE_SECONDS * lb_job_effort(job));
    }
    return LB_OK;
}

int lb_read_list_of_modes(lb_job *job, const lb_entries *entries, lb_report *report) {
    (void)entries;
    job->planned.rows.sky_errors = job->request.sky == LB_SKY_QUADRATURE;
    if (job->request.all_modes || lb_job_is_band(job))
        return LB_REFUSE(report, "the header lacks the bands of its sum");
    return LB_OK;
}

const lb_route lb_mode_skies_route = {
    .name = "mode-skies",
    .summary = "a sky for each mode: rings that meet the tolerance, or samples where fringes are too fine",
    .suits = suits,
    .plan = plan_skies,
    .list_rows = lb_list_mode_skies,
    .evaluate = lb_evaluate_integrals,
    .reduce = lb_reduce_by_mode,
    .finish = lb_finish_by_mode,
    .read = lb_read_list_of_modes,
};
