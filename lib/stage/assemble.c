#include "stage/assemble.h"

#include "sum/evaluate.h"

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

static int check_stokes(const lb_job *job, lb_report *report) {
    if (job->kind == LB_FLUX && !job->stokes)
        return LB_REFUSE(report, "--stokes needs integrals, and this input is already flux");
    if (job->band_high != 0 || job->time_domain || (job->all_modes && lb_job_is_summed(job)))
        return LB_REFUSE(report, "--stokes is for single modes, and these rows are sums over many");
    if (lb_job_is_summed(job))
        return LB_REFUSE(report, "--stokes needs each mode's integrals; give centers --each-mode");
    return LB_OK;
}

int lb_stage_assemble(lb_source *source, bool stokes, const lb_destination *to, int threads,
                      lb_report *report) {
    lb_job *job = &source->header;
    LB_TRY(lb_source_expect(source, 1U << LB_INTEGRALS | 1U << LB_FLUX, report));
    if (to->fits || to->flatten)
        LB_TRY(lb_source_expect_all_shards(source, report));
    if (stokes)
        LB_TRY(check_stokes(job, report));

    stage s = {job};
    LB_TRY(lb_simd_choose(&s.simd, report));

    const lb_filter_steps steps = {job->kind == LB_INTEGRALS ? assemble : pass_on, NULL, &s};
    job->kind = LB_FLUX;
    job->stokes = job->stokes || stokes;
    s.layout = lb_job_layout(job);

    LB_SCOPED(lb_sink_close) lb_sink sink = {0};
    LB_TRY(lb_sink_open(&sink, to, job, report));

    /* Unless it prints numbers, this stage mostly reads and writes, which threads can only do in turn. */
    return lb_pump(source, &steps, &sink, to->text ? threads : (threads + 1) / 2, report);
}
