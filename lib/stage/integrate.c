#include "stage/integrate.h"

#include "route/route.h"
#include "sky/healpix.h"
#include "stage/directions.h"
#include "sum/evaluator.h"

typedef struct {
    const lb_job *job;
    const lb_meter *meter;
    lb_evaluator evaluator;
    double rows, flagged[LB_FLAGS];
    double peak, largest_error; /* of a band in each direction */
} stage;

static void stage_free(stage *s) {
    lb_evaluator_free(&s->evaluator);
}

static int work(void *context, lb_block *block, int thread, lb_report *report) {
    const stage *s = context;
    return lb_evaluate(&s->evaluator, block, thread, report);
}

static double share_done(const stage *s, const lb_block *block) {
    const lb_job *job = s->job;
    const double mode = block->column[LB_M][0];
    if (job->planned.route->share_done)
        return job->planned.route->share_done(job, mode, block->column[LB_REPLICATE][0]);

    const double directions = job->request.sky == LB_SKY_HEALPIX
                                  ? (double)lb_healpix_count(job->request.nside)
                                  : (double)job->directions;
    if (directions > 0)
        return s->rows * lb_max((double)job->request.shards, 1) / directions / (double)job->modes.count;
    return (double)lb_mode_index_find(&job->index, mode) / (double)job->modes.count;
}

static void watch(void *context, const lb_block *block) {
    stage *s = context;
    if (!block) {
        lb_meter_show(s->meter, -1);
        return;
    }

    for (size_t at = 0; at < block->lit; at++)
        if (block->column[LB_FLAG][at] != 0)
            s->flagged[(int)block->column[LB_FLAG][at]]++;

    for (size_t at = 0; lb_job_is_band(s->job) && lb_rows_have_directions(s->job) && at < block->lit; at++) {
        s->peak = lb_max(s->peak, block->column[LB_SUM][at]);
        s->largest_error = lb_max(s->largest_error, block->column[LB_POWER_ERR][at]);
    }

    s->rows += (double)block->rows;
    lb_meter_show(s->meter, lb_min(share_done(s, block), 0.999));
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

    for (size_t flag = 0; flag < LB_FLAGS; flag++) {
        /* On a quadrature grid only the sum has a tolerance, and skysum judges it. */
        const bool judged_later = flag == LB_FLAG_INEXACT && s->job->request.sky == LB_SKY_QUADRATURE;
        if (meaning[flag] && s->flagged[flag] > 0 && !judged_later)
            lb_notice(report, "warning: %.0f of %.0f values, flagged '%s', %s", s->flagged[flag], s->rows,
                      lb_column_word(LB_FLAG, flag), meaning[flag]);
    }

    if (!s->job->request.best_effort && s->job->request.method == LB_AUTO &&
        s->largest_error > s->job->request.tolerance * s->peak)
        lb_notice(
            report,
            "warning: the tolerance %g was not reached: the band is sampled, and power_err reaches %.2g of "
            "the peak; give centers more --effort",
            s->job->request.tolerance, s->largest_error / s->peak);
}

static int integrate(const lb_integrate_job *request, lb_source *source, const lb_destination *to,
                     lb_report *report) {
    lb_job *job = &source->header;
    job->kind = LB_INTEGRALS;
    job->request.method = request->method;
    job->request.moments = !request->power_only && !lb_method_of(request->method)->power_only;

    LB_SCOPED(stage_free) stage s = {.job = job, .meter = &request->meter};
    LB_TRY(lb_evaluator_init(&s.evaluator, job, &request->options, request->threads, report));

    LB_SCOPED(lb_sink_close) lb_sink sink = {0};
    LB_TRY(lb_sink_open(&sink, to, job, report));
    LB_TRY(lb_pump(source, &(lb_filter_steps){work, watch, &s}, &sink, request->threads, report));
    tell_of_flags(&s, report);
    return LB_OK;
}

int lb_stage_integrate(const lb_integrate_job *request, lb_source *source, const lb_destination *to,
                       lb_report *report) {
    LB_TRY(lb_source_expect(source, 1U << LB_CENTERS, report));

    lb_rerun rerun = {0};
    int status = LB_OK;
    if (to->text || request->method != LB_AUTO)
        status = lb_rerun_with_directions(&rerun, source, false, request->threads, report);
    if (status == LB_OK)
        status = integrate(request, source, to, report);
    return lb_rerun_finish(&rerun, status, report);
}
