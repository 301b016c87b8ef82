#include "stage/centers.h"

#include "base/threads.h"
#include "stage/notes.h"
#include "stream/stream.h"

typedef struct {
    const lb_plan *plan;
    lb_writer writer;
    lb_buffer bytes;
    bool with_notes;

    /* The block in hand. */
    const lb_block *block;
    lb_buffer *notes;
} stage;

static void stage_free(stage *s) {
    lb_writer_close(&s->writer);
    free(s->bytes.data);
}

static int note_direction(void *context, size_t d, int thread, lb_report *report) {
    (void)thread;
    const stage *s = context;
    double *const *column = s->block->column;
    const lb_vec k = lb_frame_at(column[LB_THETA][d], column[LB_PHI][d]).k;

    LB_SCOPED(lb_scratch_free) lb_scratch scratch = {0};
    return lb_note_cells(&s->plan->shape, k, column[LB_M] + d, s->block->rows / s->block->directions,
                         s->block->directions, &scratch, s->notes + d, report);
}

static int encode_with_notes(stage *s, lb_report *report) {
    LB_OWNED lb_buffer *notes = calloc(s->block->rows, sizeof *notes);
    if (!notes)
        return LB_NO_MEMORY(report);

    s->notes = notes;
    const int status =
        lb_parallel_for(s->block->directions, s->plan->options.threads, note_direction, s, report);
    lb_writer_encode(&s->writer, s->block, s->writer.blocks, notes, &s->bytes);

    for (size_t row = 0; row < s->block->rows; row++)
        free(notes[row].data);
    return status;
}

static int write_block(void *context, const lb_block *block, lb_report *report) {
    stage *s = context;
    s->block = block;

    if (s->with_notes)
        LB_TRY(encode_with_notes(s, report));
    else
        lb_writer_encode(&s->writer, block, s->writer.blocks, NULL, &s->bytes);
    return lb_writer_put(&s->writer, block, &s->bytes, report);
}

int lb_stage_explain(lb_job *job, const lb_plan_options *options, const char *path, lb_report *report) {
    lb_plan_options without_rows = *options;
    without_rows.plan_only = true;
    LB_SCOPED(lb_plan_free) lb_plan plan = {0};
    LB_TRY(lb_plan_settle(&plan, job, &without_rows, report));

    LB_OWNED lb_buffer text = {0};
    lb_buffer_print(&text, "route: %s\ndoes: %s\n%s", job->planned.route->name, job->planned.route->summary,
                    lb_buffer_text(&plan.reasons));
    lb_buffer_print(&text, "cost: about %.2g seconds of one core, with the method auto\n", plan.seconds);
    if (job->planned.summed_for_speed && !job->planned.total_only)
        lb_buffer_print(&text, "rows: summed; text, --stokes, compare or another method would get real "
                               "directions, by another plan\n");
    return lb_output_save(path, &text, report);
}

int lb_stage_centers(lb_job *job, const lb_plan_options *options, const char *path, bool text,
                     lb_report *report) {
    LB_SCOPED(lb_plan_free) lb_plan plan = {0};
    LB_TRY(lb_plan_settle(&plan, job, options, report));

    /* The notes are of one mode's centres, which a band does not have. */
    LB_SCOPED(stage_free) stage s = {.plan = &plan, .with_notes = text && lb_rows_have_integrals(job)};
    LB_OWNED lb_buffer names = {0};
    if (s.with_notes)
        lb_note_names(&plan.shape, &names);
    if (names.failed)
        return LB_NO_MEMORY(report);

    LB_TRY(lb_writer_open(&s.writer, path, job, text, lb_buffer_text(&names), report));
    LB_TRY(lb_plan_list_rows(&plan, (lb_block_receiver){write_block, &s}, report));
    return lb_writer_finish(&s.writer, report);
}
