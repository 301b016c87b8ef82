#include "sum/evaluator.h"

#include "route/route.h"
#include "sky/healpix.h"

/* Tables of plane waves on two threads pay from about FEWEST_FOR_A_TABLE directions on, plus
 * DIRECTIONS_FOR_A_HARMONIC for each harmonic of the loop. */
enum { FEWEST_FOR_A_TABLE = 2000, DIRECTIONS_FOR_A_HARMONIC = 30 };

static bool has_whole_skies(const lb_job *job) {
    if (job->planned.by_direction || job->planned.rows.scattered)
        return false;

    int64_t fewest = FEWEST_FOR_A_TABLE;
    for (const lb_mover *mover = job->loop.mover; mover < job->loop.mover + 2; mover++)
        if (lb_mover_is_smooth(mover))
            fewest += DIRECTIONS_FOR_A_HARMONIC * (int64_t)(mover->count / mover->repeat);
    return job->request.sky != LB_SKY_HEALPIX || lb_healpix_count(job->request.nside) >= fewest;
}

int lb_evaluator_init(lb_evaluator *evaluator, const lb_job *job, const lb_method_options *options,
                      int threads, lb_report *report) {
    lb_settings settings = {.method = job->request.method,
                            .options = *options,
                            .moments = job->request.moments,
                            .tolerance = job->request.tolerance,
                            .best_effort = job->request.best_effort,
                            .goal = job->planned.goal,
                            .power_scale = job->planned.power_scale,
                            .whole_skies = has_whole_skies(job),
                            .top_mode = job->planned.top_mode};
    LB_TRY(lb_simd_choose(&settings.simd, report));
    LB_TRY(lb_shape_init_curves(&evaluator->shape, &job->loop, report));

    /* Sums over bands never need the cusps, and a few named directions seldom do. */
    const bool needs_peaks = lb_rows_have_integrals(job) && job->planned.goal != LB_OF_VALUE;
    if (job->request.method != LB_AUTO ||
        (needs_peaks && lb_peak_needs_cusps(&evaluator->shape, settings.top_mode)))
        LB_TRY(lb_shape_add_cusps(&evaluator->shape, report));

    evaluator->worker = calloc((size_t)threads, sizeof(lb_worker *));
    if (!evaluator->worker)
        return LB_NO_MEMORY(report);
    evaluator->threads = threads;

    for (int t = 0; t < threads; t++) {
        lb_worker *worker = malloc(sizeof *worker);
        evaluator->worker[t] = worker;
        if (!worker)
            return LB_NO_MEMORY(report);

        *worker = (lb_worker){job,
                              &evaluator->shape,
                              lb_job_layout(job),
                              lb_loop_extent(&job->loop),
                              settings.simd,
                              .comb = {&evaluator->shape, settings.simd}};
        LB_TRY(lb_engine_create(&worker->engine, &evaluator->shape, &settings, report));
    }
    return LB_OK;
}

void lb_evaluator_free(lb_evaluator *evaluator) {
    for (int t = 0; t < evaluator->threads && evaluator->worker[t]; t++) {
        lb_worker_free(evaluator->worker[t]);
        free(evaluator->worker[t]);
    }
    free(evaluator->worker);
    lb_shape_free(&evaluator->shape);
    *evaluator = (lb_evaluator){0};
}

int lb_evaluate(const lb_evaluator *evaluator, lb_block *block, int thread, lb_report *report) {
    lb_worker *worker = evaluator->worker[thread];
    if (!lb_block_reserve(block, &worker->layout, block->rows))
        return LB_NO_MEMORY(report);

    lb_block_set_rows(block, block->rows);
    block->lit = 0;
    return worker->job->planned.route->evaluate(worker, block, report);
}
