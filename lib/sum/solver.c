#include "sum/solver.h"

#include "base/threads.h"
#include "sum/evaluate.h"
#include "sum/reduce.h"

/* Blocks wait until each thread has this many, so that few threads idle at the end of a batch. */
enum { BLOCKS_FOR_A_THREAD = 16 };

typedef struct {
    lb_job integrals, flux; /* shallow copies of the job, as the later steps see it */
    lb_layout planned, assembled;
    lb_evaluator evaluator;
    lb_block_taker taker;
    lb_block *block;
    size_t waiting, room;
} batch;

void lb_job_free_but_loop(lb_job *job) {
    job->loop = (lb_loop){0};
    lb_job_free(job);
}

static void batch_free(batch *b) {
    for (size_t i = 0; b->block && i < b->room; i++)
        lb_block_free(&b->block[i]);
    free(b->block);
    lb_evaluator_free(&b->evaluator);
}

static int compute_block(void *context, size_t i, int thread, lb_report *report) {
    batch *b = context;
    lb_block *block = &b->block[i];
    if (b->flux.sky == LB_SKY_HEALPIX)
        lb_block_locate(block, &b->flux);

    LB_TRY(lb_evaluate(&b->evaluator, block, thread, report));
    return lb_assemble(&b->flux, &b->assembled, b->evaluator.simd, block, report);
}

static int run_batch(batch *b, lb_report *report) {
    LB_TRY(lb_parallel_for(b->waiting, b->evaluator.threads, compute_block, b, report));
    for (size_t i = 0; i < b->waiting; i++)
        LB_TRY(b->taker.take(b->taker.context, &b->block[i], 0, report));

    b->waiting = 0;
    return LB_OK;
}

static int queue_block(void *context, const lb_block *block, size_t directions, lb_report *report) {
    (void)directions;
    batch *b = context;
    if (!lb_block_copy_keys(&b->block[b->waiting++], block, &b->planned))
        return LB_NO_MEMORY(report);
    return b->waiting == b->room ? run_batch(b, report) : LB_OK;
}

static int run_plan(lb_plan *plan, lb_block_taker taker, lb_report *report) {
    const int threads = plan->request.threads;
    LB_SCOPED(batch_free) batch b = {.integrals = *plan->job, .flux = *plan->job, .taker = taker};
    b.integrals.kind = LB_INTEGRALS;
    b.flux.kind = LB_FLUX;
    b.planned = lb_job_layout(plan->job);
    b.assembled = lb_job_layout(&b.flux);

    b.room = BLOCKS_FOR_A_THREAD * (size_t)threads;
    b.block = calloc(b.room, sizeof *b.block);
    if (!b.block)
        return LB_NO_MEMORY(report);

    const lb_method_options options = lb_default_method_options();
    LB_TRY(lb_evaluator_init(&b.evaluator, &b.integrals, &options, threads, report));
    LB_TRY(lb_plan_deal(plan, (lb_block_taker){queue_block, &b}, report));
    return run_batch(&b, report);
}

int lb_solve(lb_job *job, const lb_request *request, lb_block_taker taker, lb_report *report) {
    LB_SCOPED(lb_plan_free) lb_plan plan = {0};
    LB_TRY(lb_plan_settle(&plan, job, request, report));
    return run_plan(&plan, taker, report);
}

static int reduce_block(void *reducer, const lb_block *block, size_t directions, lb_report *report) {
    (void)directions;
    (void)report;
    lb_reducer_add(reducer, block);
    return LB_OK;
}

int lb_solve_sums(lb_job *job, const lb_request *request, lb_spectrum *spectrum, lb_report *report) {
    LB_SCOPED(lb_plan_free) lb_plan plan = {0};
    LB_TRY(lb_plan_settle(&plan, job, request, report));

    LB_SCOPED(lb_reducer_free) lb_reducer reducer = {0};
    LB_TRY(lb_reducer_init(&reducer, job, report));
    LB_TRY(run_plan(&plan, (lb_block_taker){reduce_block, &reducer}, report));
    LB_TRY(lb_reducer_finish(&reducer, spectrum, report));
    return lb_spectrum_close(spectrum, report);
}
