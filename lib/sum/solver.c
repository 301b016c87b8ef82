#include "sum/solver.h"

#include "base/threads.h"
#include "job/assemble.h"
#include "sum/evaluator.h"
#include "sum/reduce.h"

/* Blocks wait until each thread has this many, so that few threads idle at the end of a batch. */
enum { BLOCKS_FOR_A_THREAD = 16 };

typedef struct {
    lb_job integrals, flux; /* shallow copies of the job, as the later steps see it */
    lb_layout planned, assembled;
    lb_evaluator evaluator;
    lb_block_receiver receiver;
    lb_block *block;
    size_t waiting, room;
} batch;

static void batch_free(batch *b) {
    for (size_t i = 0; b->block && i < b->room; i++)
        lb_block_free(&b->block[i]);
    free(b->block);
    lb_evaluator_free(&b->evaluator);
}

static int compute_block(void *context, size_t i, int thread, lb_report *report) {
    batch *b = context;
    lb_block *block = &b->block[i];
    if (b->flux.request.sky == LB_SKY_HEALPIX)
        lb_block_locate(block, &b->flux);

    LB_TRY(lb_evaluate(&b->evaluator, block, thread, report));
    return lb_assemble(&b->flux, &b->assembled, b->evaluator.worker[thread]->simd, block, report);
}

static int run_batch(batch *b, lb_report *report) {
    LB_TRY(lb_parallel_for(b->waiting, b->evaluator.threads, compute_block, b, report));
    b->receiver.report = report;
    for (size_t i = 0; i < b->waiting; i++)
        LB_TRY(LB_SEND(&b->receiver, &b->block[i]));

    b->waiting = 0;
    return LB_OK;
}

static int queue_block(void *context, const lb_block *block, lb_report *report) {
    batch *b = context;
    if (!lb_block_copy_keys(&b->block[b->waiting++], block, &b->planned))
        return LB_NO_MEMORY(report);
    return b->waiting == b->room ? run_batch(b, report) : LB_OK;
}

int lb_solve_plan(lb_plan *plan, lb_block_receiver receiver, lb_report *report) {
    const int threads = plan->options.threads;
    LB_SCOPED(batch_free) batch b = {.integrals = *plan->job, .flux = *plan->job, .receiver = receiver};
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
    LB_TRY(lb_plan_list_rows(plan, (lb_block_receiver){queue_block, &b}, report));
    return run_batch(&b, report);
}

int lb_solve(lb_job *job, const lb_plan_options *options, lb_block_receiver receiver, lb_report *report) {
    LB_SCOPED(lb_plan_free) lb_plan plan = {0};
    LB_TRY(lb_plan_settle(&plan, job, options, report));
    return lb_solve_plan(&plan, receiver, report);
}

int lb_solve_sums(lb_job *job, const lb_plan_options *options, lb_spectrum *spectrum, lb_report *report) {
    LB_SCOPED(lb_plan_free) lb_plan plan = {0};
    LB_TRY(lb_plan_settle(&plan, job, options, report));

    LB_SCOPED(lb_reducer_free) lb_reducer reducer = {0};
    LB_TRY(lb_reducer_init(&reducer, job, report));
    LB_TRY(lb_solve_plan(&plan, (lb_block_receiver){lb_reduce_block, &reducer}, report));
    LB_TRY(lb_reducer_finish(&reducer, spectrum, report));
    return lb_spectrum_close(spectrum, report);
}
