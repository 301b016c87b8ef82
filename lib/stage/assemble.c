#include "stage/assemble.h"

#include "job/assemble.h"
#include "stage/directions.h"

typedef struct {
    const lb_job *job;
    lb_layout layout;
    lb_simd simd;
} stage;

static int assemble(void *context, lb_block *block, int thread, lb_report *report) {
    (void)thread;
    const stage *s = context;
    return lb_assemble(s->job, &s->layout, s->simd, block, report);
}

static int pass_on(void *context, lb_block *block, int thread, lb_report *report) {
    (void)thread;
    const stage *s = context;

    for (size_t i = 0; i < s->layout.count; i++)
        for (size_t at = 0; at < block->lit; at++)
            if (isnan(block->column[s->layout.column[i]][at]))
                return LB_REFUSE(report, "the map has UNSEEN or NaN pixels, which a stream cannot hold");
    return LB_OK;
}

/* Rows of all modes together have no polarisation, so they are left out if no sum needs them. */
static int prepare_for_stokes(lb_source *source, lb_report *report) {
    lb_job *job = &source->header;
    if (lb_job_is_band(job) || job->planned.rows.all_mode_rows == LB_NEEDED_ALL_MODE_ROWS)
        return LB_REFUSE(report, "--stokes is for single modes, and these rows are sums over many");
    if (!lb_rows_have_integrals(job))
        return LB_REFUSE(
            report,
            "--stokes needs each mode's integrals, and these rows are sums; give centers --each-mode");

    source->skips_all_mode_rows = job->planned.rows.all_mode_rows == LB_SPARE_ALL_MODE_ROWS;
    job->planned.rows.all_mode_rows = LB_NO_ALL_MODE_ROWS;
    return LB_OK;
}

static int assemble_source(lb_source *source, bool stokes, const lb_destination *to, int threads,
                           lb_report *report) {
    lb_job *job = &source->header;
    if (stokes)
        LB_TRY(prepare_for_stokes(source, report));

    stage s = {job};
    LB_TRY(lb_simd_choose(&s.simd, report));

    const lb_filter_steps steps = {job->kind == LB_INTEGRALS ? assemble : pass_on, NULL, &s};
    job->kind = LB_FLUX;
    job->request.stokes = job->request.stokes || stokes;
    s.layout = lb_job_layout(job);

    LB_SCOPED(lb_sink_close) lb_sink sink = {0};
    LB_TRY(lb_sink_open(&sink, to, job, report));

    /* Unless it prints numbers, this stage mostly reads and writes, which threads can only do in turn. */
    return lb_pump(source, &steps, &sink, to->text ? threads : (threads + 1) / 2, report);
}

int lb_stage_assemble(lb_source *source, bool stokes, const lb_destination *to, int threads,
                      lb_report *report) {
    LB_TRY(lb_source_expect(source, 1U << LB_INTEGRALS | 1U << LB_FLUX, report));
    if (to->fits || to->flatten)
        LB_TRY(lb_source_expect_all_shards(source, report));
    if (stokes && source->header.kind == LB_FLUX && !source->header.request.stokes)
        return LB_REFUSE(report, "--stokes needs integrals, and this input is already flux");

    lb_rerun rerun = {0};
    int status = LB_OK;
    if (to->text || stokes)
        status = lb_rerun_with_directions(&rerun, source, stokes, threads, report);
    if (status == LB_OK)
        status = assemble_source(source, stokes, to, threads, report);
    return lb_rerun_finish(&rerun, status, report);
}
