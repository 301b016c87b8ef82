#include "sum/plan.h"

#include <string.h>
#include <xxhash.h>

#include "base/ordered.h"
#include "sky/healpix.h"

/* Nominal seconds for one mode's sum at an effort of 1. */
static const double MODE_SECONDS = 15;
/* A block of rays costs about this much, which keeps the threads and the shards evenly loaded. */
static const double PIECE_SECONDS = 0.05;
/* A patch's radius spans this many cells, unless an nside is given. */
static const double CELLS_IN_A_RADIUS = 80;

void lb_plan_free(lb_plan *plan) {
    lb_schedule_free(&plan->schedule);
    lb_rule_free(&plan->time_domain);
    lb_sampling_free(&plan->sampling);
    lb_shape_free(&plan->shape);
}

double lb_plan_effort(const lb_plan *plan) {
    if (plan->request.effort > 0)
        return plan->request.effort;
    return plan->job->best_effort ? 1 : 6;
}

static void describe_sky(lb_job *job, const lb_doubles *angles) {
    job->kind = LB_CENTERS;
    job->goal = LB_OF_PEAK_DARK;
    if (job->sky == LB_SKY_QUADRATURE || job->sky == LB_SKY_MULTIORDER)
        job->goal = LB_OF_SUM;

    if (job->sky == LB_SKY_HEALPIX)
        job->by_direction =
            lb_loop_is_smooth(&job->loop) && lb_modes_dense(job->modes.item, job->modes.count);

    if (job->sky == LB_SKY_NAMED) {
        job->by_direction = true;
        job->directions = (int64_t)angles->count / 2;
        job->directions_hash = XXH3_64bits(angles->item, angles->count * sizeof(double));
        job->goal =
            (double)job->directions * (double)job->modes.count <= LB_FEW_VALUES ? LB_OF_VALUE : LB_OF_PEAK;
    }
}

int lb_plan_settle(lb_plan *plan, lb_job *job, const lb_request *request, lb_report *report) {
    plan->job = job;
    plan->request = *request;
    LB_TRY(lb_simd_choose(&plan->simd, report));
    describe_sky(job, &request->angles);

    /* Plain maps and named directions are the same for any loop. */
    const bool fixed_sky = job->sky == LB_SKY_HEALPIX || job->sky == LB_SKY_NAMED;
    plan->shape = (lb_shape){.loop = &job->loop, .lattice = lb_loop_lattice(&job->loop)};
    if (!fixed_sky || job->all_modes || job->band_high != 0 || job->shards || request->locate) {
        LB_TRY(lb_shape_init_curves(&plan->shape, &job->loop, report));
        LB_TRY(lb_shape_add_chords(&plan->shape, report));
    }

    const bool whole_sky = job->sky == LB_SKY_QUADRATURE;
    if (job->all_modes || (whole_sky && job->band_high != 0))
        LB_TRY(lb_route_sum(plan, report));
    else if (job->band_high != 0)
        LB_TRY(lb_route_pixel_band(plan, report));
    else if (whole_sky)
        LB_TRY(lb_route_list(plan, report));

    job->vector_sky_errors = job->sky == LB_SKY_QUADRATURE || job->time_domain;
    return lb_job_check(job, report);
}

static int deal_rule(lb_dealer *dealer, size_t place, double mode, const lb_rule *rule, lb_report *report) {
    const lb_visitor visitor = lb_dealer_begin_mode(dealer, place, mode, rule->error, report);
    LB_TRY(lb_rule_visit(rule, &visitor));
    return lb_dealer_end_mode(dealer, report);
}

static int deal_patches(const lb_plan *plan, lb_dealer *dealer, lb_report *report) {
    const lb_job *job = plan->job;
    const double *patch = plan->request.patch;
    int order = lb_healpix_order(patch[2] / CELLS_IN_A_RADIUS);
    if (job->nside)
        order = __builtin_ctzll((unsigned long long)job->nside);

    for (size_t place = 0; place < job->modes.count; place++) {
        const lb_visitor visitor =
            lb_dealer_begin_mode(dealer, place, job->modes.item[place], (double[LB_QUANTITIES]){0}, report);
        LB_TRY(lb_patch_visit(lb_frame_at(patch[0], patch[1]).k, patch[2], order, &visitor));
        LB_TRY(lb_dealer_end_mode(dealer, report));
    }
    return LB_OK;
}

static int deal_piece(const lb_plan *plan, const lb_piece *piece, lb_ray *rays, lb_dealer *dealer,
                      lb_report *report) {
    lb_band_draw(&plan->job->bands.item[piece->band], &plan->sampling.skies.item[piece->band],
                 plan->shape.lattice, piece, rays);

    double *const *column = dealer->block.column;
    for (size_t row = 0; row < piece->count; row++) {
        column[LB_M][row] = rays[row].first;
        column[LB_THETA][row] = rays[row].theta;
        column[LB_PHI][row] = rays[row].phi;
        column[LB_WEIGHT][row] = rays[row].weight;
        column[LB_REPLICATE][row] = (double)piece->replicate;
    }
    for (int quantity = 0; plan->job->time_domain && quantity < LB_QUANTITIES; quantity++)
        memset(column[LB_SKY_ERR + quantity], 0, piece->count * sizeof(double));

    dealer->block.rows = piece->count;
    return lb_dealer_put(dealer, piece->count, report);
}

static int deal_band(const lb_plan *plan, size_t b, lb_ray *rays, lb_dealer *dealer, lb_report *report) {
    const lb_band *band = &plan->job->bands.item[b];
    const size_t directions =
        lb_band_is_exact(band) ? plan->sampling.skies.item[b].rings.count : band->directions;
    const double ray_seconds = band->seconds / (double)(directions * band->replicates);

    const double pieces = ceil((double)directions * lb_max(ray_seconds / PIECE_SECONDS, 1.0 / LB_PIECE_RAYS));
    const size_t size = LB_LANES * (size_t)ceil((double)directions / pieces / LB_LANES);

    uint64_t id = lb_first_block_id(b);
    for (size_t replicate = 0; replicate < band->replicates; replicate++)
        for (size_t first = 0; first < directions; first += size) {
            const lb_piece piece = {b, replicate, first, lb_fewer(directions - first, size), 0};
            dealer->block.id = id++;
            if (lb_dealer_wants(dealer, ceil(1e6 * ray_seconds * (double)piece.count)))
                LB_TRY(deal_piece(plan, &piece, rays, dealer, report));
        }
    return LB_OK;
}

static int deal_bands(lb_plan *plan, lb_dealer *dealer, lb_report *report) {
    LB_TRY(lb_sampling_build_skies(&plan->sampling, &plan->shape, plan->request.threads, report));
    LB_OWNED lb_ray *rays = malloc(LB_PIECE_RAYS * sizeof *rays);
    if (!rays || !lb_block_reserve(&dealer->block, &dealer->layout, LB_PIECE_RAYS))
        return LB_NO_MEMORY(report);

    const size_t bands = plan->job->bands.count;
    for (size_t b = 0; b < bands; b++)
        LB_TRY(deal_band(plan, b, rays, dealer, report));

    if (plan->job->time_domain)
        return deal_rule(dealer, bands, LB_ALL_MODES, &plan->time_domain, report);
    return LB_OK;
}

typedef struct {
    size_t place;
    lb_rule rule;
} surveyed_mode;

/* Skies that are fitted to each mode, several modes at a time. */
typedef struct {
    const lb_plan *plan;
    lb_dealer *dealer;
    lb_survey survey;
    bool shared; /* the threads share each mode, since there are few */
    size_t next;
    surveyed_mode *slot;
} mode_surveys;

static void mode_surveys_free(mode_surveys *s) {
    for (size_t i = 0; s->slot && i < lb_ordered_slots(s->plan->request.threads); i++)
        lb_rule_free(&s->slot[i].rule);
    free(s->slot);
    lb_survey_free(&s->survey);
}

/* With many modes a shard takes whole ones, dealt to and fro, and is spared the others' trials. */
static bool is_shards_mode(const lb_job *job, size_t place) {
    const int64_t turn = (int64_t)(job->modes.count - 1 - place) % (2 * job->shards);
    return job->shard == turn + 1 || job->shard == 2 * job->shards - turn;
}

static int take_mode(void *context, size_t slot, bool *end, lb_report *report) {
    (void)report;
    mode_surveys *s = context;
    const lb_job *job = s->plan->job;
    while (s->dealer->keep_all && s->next < job->modes.count && !is_shards_mode(job, s->next))
        s->next++;

    *end = s->next == job->modes.count;
    s->slot[slot].place = s->next++;
    return LB_OK;
}

static int survey_mode(void *context, size_t slot, int thread, lb_report *report) {
    mode_surveys *s = context;
    const lb_job *job = s->plan->job;
    lb_rule *rule = &s->slot[slot].rule;
    double mode = job->modes.item[s->slot[slot].place];
    if (s->shared)
        thread = LB_ALL_THREADS;

    if (job->band_high != 0) /* its cells are those of the mode in its middle */
        mode = s->plan->shape.lattice * ceil(sqrt(mode * job->band_high) / s->plan->shape.lattice);
    if (job->sky == LB_SKY_MULTIORDER)
        return lb_survey_multiorder(&s->survey, thread, mode, job->band_high != 0, rule, report);

    const lb_mode_request request = {mode, job->tolerance, MODE_SECONDS * lb_plan_effort(s->plan)};
    return lb_survey_sum(&s->survey, thread, request, rule, report);
}

static int deal_mode(void *context, size_t slot, lb_report *report) {
    const mode_surveys *s = context;
    const size_t place = s->slot[slot].place;
    return deal_rule(s->dealer, place, s->plan->job->modes.item[place], &s->slot[slot].rule, report);
}

static int deal_surveyed(lb_plan *plan, lb_dealer *dealer, lb_report *report) {
    enum { MODES_FOR_A_THREAD = 4, MODES_FOR_A_SHARD = 10 };
    const lb_job *job = plan->job;
    const int threads = plan->request.threads;
    dealer->keep_all = job->shards && job->modes.count >= MODES_FOR_A_SHARD * (size_t)job->shards;
    if (job->band_high != 0 && job->sky == LB_SKY_QUADRATURE) /* no mode of the band radiates */
        return deal_rule(dealer, 0, job->modes.item[0], &(lb_rule){.kind = LB_RULE_SILENT}, report);
    if (lb_peak_needs_cusps(&plan->shape, lb_modes_max(job->modes.item, job->modes.count)))
        LB_TRY(lb_shape_add_cusps(&plan->shape, report));

    LB_SCOPED(mode_surveys_free) mode_surveys s = {.plan = plan, .dealer = dealer};
    s.shared = plan->request.locate || job->modes.count < MODES_FOR_A_THREAD * (size_t)threads;
    s.slot = calloc(lb_ordered_slots(threads), sizeof *s.slot);
    if (!s.slot)
        return LB_NO_MEMORY(report);

    const lb_settings settings = {.tolerance = job->tolerance, .goal = job->goal, .simd = plan->simd};
    LB_TRY(lb_survey_init(&s.survey, &plan->shape, &settings, threads, report));
    return lb_ordered_run(&(lb_ordered_steps){take_mode, survey_mode, deal_mode}, &s, s.shared ? 1 : threads,
                          report);
}

int lb_plan_deal(lb_plan *plan, lb_block_taker taker, lb_report *report) {
    const lb_job *job = plan->job;
    LB_SCOPED(lb_dealer_free) lb_dealer dealer = {0};
    LB_TRY(lb_dealer_init(&dealer, job, taker, report));

    if (job->sky == LB_SKY_HEALPIX || job->sky == LB_SKY_NAMED)
        return lb_deal_tiles(plan, &dealer, report);
    if (job->sky == LB_SKY_PATCH)
        return deal_patches(plan, &dealer, report);
    if (job->sky == LB_SKY_BANDS)
        return deal_bands(plan, &dealer, report);
    if (!lb_job_has_fit(job))
        return deal_surveyed(plan, &dealer, report);

    for (size_t place = 0; place < job->modes.count; place++)
        LB_TRY(deal_rule(&dealer, place, job->modes.item[place], &plan->schedule.rules.item[place], report));
    return LB_OK;
}
