#include "stage/integrate.h"

#include "flux/flux.h"
#include "flux/time_domain.h"
#include "sky/healpix.h"

/* Results are copied to the block's columns while they are still in the cache. */
enum { PART = 128 };

typedef struct {
    lb_engine *engine;
    lb_time_domain whole;
    LB_LIST(lb_vec) k;
    lb_doubles modes;
    LB_LIST(lb_result) results;
} worker;

typedef struct {
    const lb_integrate_job *job;
    const lb_header *header;
    lb_shape shape;
    lb_layout layout;
    double extent;
    worker *worker;
    double rows, flagged[LB_FLAGS];
} stage;

static void stage_free(stage *s) {
    for (int t = 0; s->worker && t < s->job->threads; t++) {
        worker *w = &s->worker[t];
        lb_engine_destroy(&w->engine);
        lb_time_domain_free(&w->whole);
        free(w->k.item);
        free(w->modes.item);
        free(w->results.item);
    }
    free(s->worker);
    lb_shape_free(&s->shape);
}

/* Dark rows share one error, the largest of their bounds; their integrals are not known to be small
 * one by one, and |I| <= 1 is all that holds. */
static void store_dark(const stage *s, const lb_result *r, size_t row, lb_block *block) {
    block->is_lit[row] = 0;
    if (r->power_err < block->fill[LB_POWER_ERR] ||
        (r->power_err == block->fill[LB_POWER_ERR] && block->fill[LB_FLAG] != 0))
        return;
    block->fill[LB_FLAG] = LB_FLAG_DARK;
    block->fill[LB_ERR] = block->fill[LB_ERR + 1] = 1;
    block->fill[LB_POWER_ERR] = r->power_err;
    block->fill[LB_LDOT_ERR] = lb_ldot_error(r->moment_err, s->extent, block->column[LB_M][row]);
}

static void store(const stage *s, const lb_result *results, size_t first, size_t count, lb_block *block) {
    double *const *column = block->column;
    const bool moments = s->header->moments, whole = lb_header_has_time_domain(s->header);
    double mode = -1, lever = 0;
    for (size_t row = first; row < first + count; row++) {
        const lb_result *r = &results[row - first];
        if (r->flag == LB_FLAG_DARK) {
            store_dark(s, r, row, block);
            continue;
        }
        const size_t at = block->lit++;
        for (int side = 0; side < 2; side++) {
            const double *value = (const double *)r->side[side].value;
            for (int i = 0; i < 6; i++)
                column[LB_I + 6 * side + i][at] = value[i];
            for (int i = 0; moments && i < 18; i++)
                column[LB_MOMENT + 18 * side + i][at] = value[6 + i];
            column[LB_ERR + side][at] = r->side[side].err;
            column[LB_METHOD + side][at] = r->side[side].method;
        }
        column[LB_POWER_ERR][at] = r->power_err;
        column[LB_FLAG][at] = r->flag;
        if (moments && mode != column[LB_M][row])
            lever = lb_ldot_error(1, s->extent, mode = column[LB_M][row]);
        if (moments)
            column[LB_LDOT_ERR][at] = lever * r->moment_err;
        for (int i = 0; whole && i < (moments ? 4 : 1); i++)
            column[LB_SUM + i][at] = 0;
    }
}

/* Rows first ... of some modes, each with the same directions. */
static int do_grid(const stage *s, worker *w, size_t first, size_t modes, size_t directions, lb_block *block,
                   lb_report *report) {
    if (!LB_RESERVE(&w->k, directions) || !LB_RESERVE(&w->modes, modes) ||
        !LB_RESERVE(&w->results, modes * directions))
        return LB_NO_MEMORY(report);
    lb_compass compass = {0};
    for (size_t d = 0; d < directions; d++)
        w->k.item[d] = lb_block_frame(block, first + d, &compass).k;
    for (size_t i = 0; i < modes; i++)
        w->modes.item[i] = block->column[LB_M][first + i * directions];
    LB_TRY(lb_engine_run(w->engine, &(lb_grid){w->modes.item, modes, w->k.item, directions, w->results.item},
                         report));
    store(s, w->results.item, first, modes * directions, block);
    return LB_OK;
}

static int do_whole(const stage *s, worker *w, size_t first, size_t count, lb_block *block,
                    lb_report *report) {
    if (!w->whole.loop && !lb_time_domain_init(&w->whole, s->shape.loop, s->header->tolerance))
        return LB_NO_MEMORY(report);
    lb_compass compass = {0};
    for (size_t row = first; row < first + count; row++) {
        const lb_frame frame = lb_block_frame(block, row, &compass);
        lb_vec ldot;
        double bias; /* its sum over the sky is already in the rule's error */
        const double power = lb_time_domain_flux(&w->whole, &frame, s->header->moments ? &ldot : NULL, &bias);
        store(s, &(lb_result){.power_err = 1e-11 * fabs(power), .moment_err = 1e-11 * fabs(power)}, row, 1,
              block);
        for (int i = 0; i < (s->header->moments ? 4 : 1); i++)
            block->column[LB_SUM + i][block->lit - 1] = i ? lb_component(ldot, i - 1) : power;
    }
    return LB_OK;
}

static size_t run_of_mode(const lb_block *block, size_t first) {
    size_t count = 1;
    while (first + count < block->rows && block->column[LB_M][first + count] == block->column[LB_M][first])
        count++;
    return count;
}

static bool is_grid(const lb_block *block, size_t directions) {
    double *const *column = block->column;
    for (size_t row = directions, d = 0; row < block->rows; row++, d = d + 1 < directions ? d + 1 : 0)
        if (column[LB_M][row] != column[LB_M][row - d] || column[LB_M][row] == LB_ALL_MODES ||
            column[LB_THETA][row] != column[LB_THETA][d] || column[LB_PHI][row] != column[LB_PHI][d])
            return false;
    return block->rows > directions && block->rows % directions == 0 && column[LB_M][0] != LB_ALL_MODES;
}

static int work(void *context, lb_block *block, int thread, lb_report *report) {
    const stage *s = context;
    worker *w = &s->worker[thread];
    if (!lb_block_reserve(block, &s->layout, block->rows))
        return LB_NO_MEMORY(report);
    lb_block_set_rows(block, block->rows);
    block->lit = 0;
    size_t count = run_of_mode(block, 0);
    if (is_grid(block, count))
        return do_grid(s, w, 0, block->rows / count, count, block, report);
    for (size_t first = 0, end = 0; first < block->rows; first += count) {
        end = first < end ? end : first + run_of_mode(block, first);
        count = end - first < PART ? end - first : PART;
        LB_TRY(block->column[LB_M][first] == LB_ALL_MODES ? do_whole(s, w, first, count, block, report)
                                                           : do_grid(s, w, first, 1, count, block, report));
    }
    return LB_OK;
}

static void watch(void *context, const lb_block *block) {
    stage *s = context;
    const lb_header *h = s->header;
    double fraction = -1;
    if (block) {
        for (size_t at = 0; at < block->lit; at++)
            if (block->column[LB_FLAG][at] != 0)
                s->flagged[(int)block->column[LB_FLAG][at]]++;
        s->rows += (double)block->rows;
        const double directions =
            h->sky == LB_SKY_HEALPIX ? (double)lb_healpix_count(h->nside) : (double)h->directions;
        const double place = directions > 0 ? s->rows * (double)(h->shards ? h->shards : 1) / directions
                                            : (double)lb_mode_index_find(&h->index, block->column[LB_M][0]);
        fraction = lb_min(place / (double)h->modes.count, 0.999);
    }
    lb_meter_show(&s->job->meter, fraction);
}

static void tell_of_flags(const stage *s, const lb_report *report) {
    static const char *const meaning[LB_FLAGS] = {
        [LB_FLAG_SINGULAR] =
            "lie on or near a tangent curve, where the weight is singular and was averaged over cells",
        [LB_FLAG_FLAT] = "have a centre where k.X''' vanishes, so the cubic phase does not hold",
        [LB_FLAG_MERGED] =
            "have saddles that merge or are missing, so multipoint stood in for Laplace's method",
        [LB_FLAG_EARLY] =
            "are below m_cross, too low for the asymptotic series; err_minus and err_plus say how far off",
        [LB_FLAG_INEXACT] =
            "miss the tolerance, which double precision cannot reach there; power_err says by how much"};
    for (size_t flag = 0; flag < LB_FLAGS; flag++)
        /* On a quadrature grid only the sum has a tolerance, and skysum judges it. */
        if (meaning[flag] && s->flagged[flag] > 0 &&
            !(flag == LB_FLAG_INEXACT && s->header->sky == LB_SKY_QUADRATURE))
            lb_notice(report, "warning: %.0f of %.0f values, flagged '%s', %s", s->flagged[flag], s->rows,
                      lb_column_word(LB_FLAG, flag), meaning[flag]);
}

int lb_stage_integrate(const lb_integrate_job *job, lb_source *source, const lb_destination *to,
                       lb_report *report) {
    LB_TRY(lb_source_expect(source, 1U << LB_CENTERS, report));
    lb_header *h = &source->header;
    h->kind = LB_INTEGRALS;
    h->method = job->method;
    h->moments = !job->power_only && !lb_method_of(job->method)->power_only;
    if (lb_header_has_time_domain(h))
        LB_TRY(lb_time_domain_check(&h->loop, report));
    lb_settings settings = {.method = job->method,
                            .options = job->options,
                            .moments = h->moments,
                            .tolerance = h->tolerance,
                            .goal = h->goal,
                            .power_scale = h->plan.scale,
                            .top_mode = lb_modes_max(h->modes.item, h->modes.count)};
    LB_TRY(lb_simd_choose(&settings.simd, report));
    LB_SCOPED(stage_free)
    stage s = {.job = job, .header = h, .layout = lb_header_layout(h), .extent = lb_loop_extent(&h->loop)};
    LB_TRY(lb_shape_init(&s.shape, &h->loop, report));
    if (!(s.worker = calloc((size_t)job->threads, sizeof *s.worker)))
        return LB_NO_MEMORY(report);
    for (int t = 0; t < job->threads; t++)
        LB_TRY(lb_engine_create(&s.worker[t].engine, &s.shape, &settings, report));
    LB_SCOPED(lb_sink_close) lb_sink sink = {0};
    LB_TRY(lb_sink_open(&sink, to, h, report));
    LB_TRY(lb_pump(source, &(lb_filter_steps){work, watch, &s}, &sink, job->threads, report));
    tell_of_flags(&s, report);
    return LB_OK;
}
