#include "stage/emitter.h"

#include "base/threads.h"
#include "stage/notes.h"

enum { NODES = 512 };

int lb_emitter_open(lb_emitter *e, const char *path, const lb_header *header, const lb_shape *shape,
                    bool text, int threads, lb_report *report) {
    e->shape = shape;
    e->threads = threads;
    LB_OWNED lb_buffer names = {0};
    lb_note_names(shape, &names);
    LB_TRY(lb_writer_open(&e->writer, path, header, text, lb_buffer_text(&names), report));
    return lb_block_reserve(&e->block, &e->writer.layout, NODES) && !names.failed ? LB_OK
                                                                                  : LB_NO_MEMORY(report);
}

void lb_emitter_close(lb_emitter *e) {
    lb_writer_close(&e->writer);
    lb_block_free(&e->block);
    free(e->bytes.data);
}

/* A block of known cost goes to the shard with the least so far. Otherwise costs vary smoothly along the
 * stream, or with some period; multiples of the golden ratio fall evenly on every such pattern, where
 * dealing in turn can lock onto one. */
bool lb_emitter_wants(lb_emitter *e, double cost) {
    const lb_header *h = e->writer.header;
    const uint64_t fraction = e->offered++ * UINT64_C(0x9e3779b97f4a7c15) >> 32;
    if (!h->shards || e->keep_all)
        return true;
    int64_t taker = (int64_t)(fraction * (uint64_t)h->shards >> 32);
    for (int64_t shard = 0; cost > 0 && shard < h->shards; shard++)
        taker = e->load[shard] < e->load[taker] ? shard : taker;
    e->load[taker] += cost;
    return taker + 1 == h->shard;
}

/* The notes of a block whose rows are some modes of the same directions. */
typedef struct {
    const lb_emitter *emitter;
    size_t directions;
    lb_buffer *notes;
} note_job;

static int note_direction(void *context, size_t d, int thread, lb_report *report) {
    (void)thread;
    const note_job *job = context;
    const lb_block *b = &job->emitter->block;
    const lb_vec k = lb_frame_at(b->column[LB_THETA][d], b->column[LB_PHI][d]).k;
    LB_SCOPED(lb_scratch_free) lb_scratch scratch = {0};

    return lb_note_cells(job->emitter->shape, k, b->column[LB_M] + d, b->rows / job->directions,
                         job->directions, &scratch, job->notes + d, report);
}

static int find_notes(const lb_emitter *e, size_t directions, lb_buffer *notes, lb_report *report) {
    return lb_parallel_for(directions, e->threads, note_direction, &(note_job){e, directions, notes}, report);
}

int lb_emitter_put(lb_emitter *e, size_t directions, lb_report *report) {
    lb_block_set_rows(&e->block, e->block.rows);
    LB_OWNED lb_buffer *notes = e->writer.text ? calloc(e->block.rows, sizeof *notes) : NULL;
    if (e->writer.text && !notes)
        return LB_NO_MEMORY(report);
    const int status = notes ? find_notes(e, directions, notes, report) : LB_OK;
    lb_writer_encode(&e->writer, &e->block, e->writer.blocks, notes, &e->bytes);
    for (size_t row = 0; notes && row < e->block.rows; row++)
        free(notes[row].data);
    LB_TRY(status);
    return lb_writer_put(&e->writer, &e->block, &e->bytes, report);
}

static int flush(lb_emitter *e, lb_report *report) {
    if (e->block.rows && lb_emitter_wants(e, 0))
        LB_TRY(lb_emitter_put(e, e->block.rows, report));
    e->block.rows = 0;
    e->block.id++;
    return LB_OK;
}

static int take_node(void *context, const lb_node *node, lb_report *report) {
    lb_emitter *e = context;
    double *const *column = e->block.column;
    const size_t row = e->block.rows++;
    column[LB_M][row] = e->mode, column[LB_SKY_ERR][row] = e->sky_err;
    column[LB_THETA][row] = node->theta, column[LB_PHI][row] = node->phi,
    column[LB_WEIGHT][row] = node->weight, column[LB_PIXEL][row] = node->pixel;
    /* Small blocks at first let a small job be shared out too. */
    return e->block.rows == (++e->nodes <= 4 * (uint64_t)NODES ? NODES / 4 : NODES) ? flush(e, report)
                                                                                    : LB_OK;
}

lb_visitor lb_emitter_begin_mode(lb_emitter *e, size_t place, double mode, double sky_err,
                                 lb_report *report) {
    e->block.id = (uint64_t)place * 1000000000;
    e->block.rows = e->nodes = 0;
    e->mode = mode;
    e->sky_err = sky_err;
    return (lb_visitor){take_node, e, report};
}

int lb_emitter_end_mode(lb_emitter *e, lb_report *report) {
    if (e->nodes == 0) /* the whole sky is dark, and one row says so */
        LB_TRY(take_node(e, &(lb_node){M_PI_2, 0, 0, 0}, report));
    return flush(e, report);
}
