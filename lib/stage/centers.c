#include "stage/centers.h"

#include <xxhash.h>

#include "base/limits.h"
#include "base/ordered.h"
#include "sum/fit.h"
#include "sky/healpix.h"
#include "stage/emitter.h"

/* Up to this many values in named directions are each made accurate against themselves. */
static const double FEW_VALUES = 1 << 15;

static int64_t between(int64_t low, int64_t value, int64_t high) {
    return value < low ? low : value > high ? high : value;
}

static void fill_tile(const lb_centers_job *job, const lb_header *h, const double *modes, int64_t first,
                      size_t directions, lb_block *block) {
    double *const *column = block->column;
    for (size_t row = 0; row < block->rows; row += directions)
        for (size_t d = 0; d < directions; d++) {
            column[LB_M][row + d] = modes[row / directions];
            column[LB_PIXEL][row + d] = (double)(first + (int64_t)d);
            if (h->sky == LB_SKY_NAMED) {
                column[LB_THETA][row + d] = job->angles.item[2 * ((size_t)first + d)];
                column[LB_PHI][row + d] = job->angles.item[2 * ((size_t)first + d) + 1];
                column[LB_WEIGHT][row + d] = 0;
            }
        }
    if (h->sky == LB_SKY_HEALPIX && job->text)
        lb_block_locate(block, h);
}

/* The lit pixels among a sample, since dark ones cost little. It is a whole number, so that shards on
 * different machines deal alike. */
static double cost_of_pixels(const lb_header *h, const lb_shape *shape, double mode, int64_t first,
                             int64_t count) {
    lb_reach reach = lb_reach_of(shape, mode, 0);
    reach.depth = 2 - log(h->tolerance) / 2;
    double cost = 0;
    for (int64_t pixel = first; pixel < first + count; pixel += count / 16 + 1) {
        double theta, phi;
        lb_healpix_locate(h->nside, h->nested, (double[]){(double)pixel}, 1, &theta, &phi);
        cost += !lb_reach_is_dark(&reach, lb_frame_at(theta, phi).k, 0);
    }
    return cost;
}

/* Skies that are the same for every mode. The blocks' shape depends on the job alone, never on the
 * shards or threads, since the last bits of a value depend on its neighbours in the block. */
static int emit_tiles(const lb_centers_job *job, const lb_header *h, lb_emitter *e, lb_report *report) {
    const int64_t count = h->sky == LB_SKY_NAMED ? h->directions : lb_healpix_count(h->nside),
                  modes = (int64_t)h->modes.count;
    const bool dense = lb_modes_dense(h->modes.item, h->modes.count);
    const int64_t depth = !h->by_direction ? 1 : dense ? modes : between(1, modes, 1024);
    const int64_t width = h->by_direction ? between(1, count / 256, between(1, 2048 / depth, 1024))
                                          : between(1, count * between(1, modes, 1024) / 8192, 128) * 8;
    if (!lb_block_reserve(&e->block, &e->writer.layout, (size_t)(depth * width)))
        return LB_NO_MEMORY(report);
    /* Very many blocks even out by themselves. */
    const bool weighed =
        h->shards && !h->by_direction && (double)count * (double)modes <= 32768 * (double)width;
    for (int64_t mode = 0; mode < modes; mode += depth)
        for (int64_t first = 0; first < count; first += width) {
            e->block.id = e->offered;
            const size_t directions = (size_t)between(1, count - first, width);
            if (!lb_emitter_wants(
                    e, weighed ? cost_of_pixels(h, e->shape, h->modes.item[mode], first, (int64_t)directions)
                               : 0))
                continue;
            e->block.rows = directions * (size_t)between(1, modes - mode, depth);
            fill_tile(job, h, h->modes.item + mode, first, directions, &e->block);
            LB_TRY(lb_emitter_put(e, directions, report));
        }
    return LB_OK;
}

static int emit_patches(const lb_centers_job *job, const lb_header *h, lb_emitter *e, lb_report *report) {
    const int order =
        h->nside ? __builtin_ctzll((unsigned long long)h->nside) : lb_healpix_order(job->patch[2] / 80);
    for (size_t place = 0; place < h->modes.count; place++) {
        const lb_visitor visitor = lb_emitter_begin_mode(e, place, h->modes.item[place], 0, report);
        LB_TRY(lb_patch_visit(lb_frame_at(job->patch[0], job->patch[1]).k, job->patch[2], order, &visitor));
        LB_TRY(lb_emitter_end_mode(e, report));
    }
    return LB_OK;
}

static int emit_rule(lb_emitter *e, size_t place, const lb_rule *rule, lb_report *report) {
    const lb_visitor visitor = lb_emitter_begin_mode(e, place, rule->reach.mode, rule->error, report);
    LB_TRY(lb_rule_visit(rule, &visitor));
    return lb_emitter_end_mode(e, report);
}

/* Skies that are fitted to each mode, several modes at a time. */
typedef struct {
    const lb_header *header;
    lb_emitter *emitter;
    lb_survey survey;
    double effort;
    bool shared; /* the threads share each mode, since there are few */
    size_t next;
    struct {
        size_t place;
        lb_rule rule;
    } * slot;
} fitter;

static int take(void *context, size_t slot, bool *end, lb_report *report) {
    (void)report;
    fitter *f = context;
    const lb_header *h = f->header;
    /* With many modes a shard takes whole ones, dealt to and fro, and is spared the others' trials. */
    for (; f->emitter->keep_all && f->next < h->modes.count; f->next++) {
        const int64_t turn = (int64_t)(h->modes.count - 1 - f->next) % (2 * h->shards);
        if ((turn < h->shards ? turn + 1 : 2 * h->shards - turn) == h->shard)
            break;
    }
    *end = f->next == h->modes.count;
    f->slot[slot].place = f->next++;
    return LB_OK;
}

static int work(void *context, size_t slot, int thread, lb_report *report) {
    fitter *f = context;
    const double mode = f->header->modes.item[f->slot[slot].place];
    thread = f->shared ? LB_ALL_THREADS : thread;
    if (f->header->sky == LB_SKY_MULTIORDER)
        return lb_survey_multiorder(&f->survey, thread, mode, &f->slot[slot].rule, report);
    return lb_survey_sum(&f->survey, thread, (lb_request){mode, f->header->tolerance, f->effort, false},
                         &f->slot[slot].rule, report);
}

static int give(void *context, size_t slot, lb_report *report) {
    const fitter *f = context;
    return emit_rule(f->emitter, f->slot[slot].place, &f->slot[slot].rule, report);
}

static int emit_fitted(const lb_centers_job *job, const lb_header *h, lb_emitter *e, lb_simd simd,
                       lb_report *report) {
    const int threads = job->threads;
    fitter f = {.header = h,
                .emitter = e,
                .effort = job->effort,
                .shared = e->writer.text || h->modes.count < 4 * (size_t)threads};
    e->keep_all = h->shards && h->modes.count >= 10 * (size_t)h->shards;
    f.slot = calloc(lb_ordered_slots(threads), sizeof *f.slot);
    int status =
        f.slot ? lb_survey_init(&f.survey, e->shape,
                                &(lb_settings){.tolerance = h->tolerance, .goal = h->goal, .simd = simd},
                                threads, report)
               : LB_NO_MEMORY(report);
    if (status == LB_OK)
        status = lb_ordered_run(&(lb_ordered_steps){take, work, give}, &f, f.shared ? 1 : threads, report);
    for (size_t i = 0; f.slot && i < lb_ordered_slots(threads); i++)
        lb_rule_free(&f.slot[i].rule);
    free(f.slot);
    lb_survey_free(&f.survey);
    return status;
}

static void describe_job(const lb_centers_job *job, lb_header *h) {
    h->kind = LB_CENTERS;
    h->goal = h->sky == LB_SKY_QUADRATURE || h->sky == LB_SKY_MULTIORDER ? LB_OF_SUM : LB_OF_PEAK_DARK;
    h->by_direction = h->sky == LB_SKY_HEALPIX && lb_loop_is_smooth(&h->loop) &&
                      lb_modes_dense(h->modes.item, h->modes.count);
    if (h->sky == LB_SKY_NAMED) {
        h->by_direction = true;
        h->directions = (int64_t)job->angles.count / 2;
        h->directions_hash = XXH3_64bits(job->angles.item, job->angles.count * sizeof(double));
        h->goal = (double)h->directions * (double)h->modes.count <= FEW_VALUES ? LB_OF_VALUE : LB_OF_PEAK;
    }
}

int lb_stage_centers(const lb_centers_job *job, lb_header *h, lb_report *report) {
    lb_simd simd;
    LB_TRY(lb_simd_choose(&simd, report));
    LB_SCOPED(lb_shape_free) lb_shape shape = {0};
    LB_TRY(lb_shape_init(&shape, &h->loop, report));
    describe_job(job, h);
    LB_SCOPED(lb_schedule_free) lb_schedule schedule = {0};
    if (job->all_modes) {
        LB_TRY(lb_schedule_all(&schedule, &shape, h->tolerance, job->effort, simd, job->threads, report));
        h->modes = schedule.modes, h->plan = schedule.plan;
        schedule.modes = schedule.plan.edge = (lb_doubles){0};
    }
    LB_SCOPED(lb_emitter_close) lb_emitter emitter = {0};
    LB_TRY(lb_emitter_open(&emitter, job->path, h, &shape, job->text, job->threads, report));
    for (size_t place = 0; place < schedule.rules.count; place++)
        LB_TRY(emit_rule(&emitter, place, &schedule.rules.item[place], report));
    if (h->sky == LB_SKY_HEALPIX || h->sky == LB_SKY_NAMED)
        LB_TRY(emit_tiles(job, h, &emitter, report));
    else if (h->sky == LB_SKY_PATCH)
        LB_TRY(emit_patches(job, h, &emitter, report));
    else if (!job->all_modes)
        LB_TRY(emit_fitted(job, h, &emitter, simd, report));
    return lb_writer_finish(&emitter.writer, report);
}
