#include "stage/sink.h"

#include "base/ordered.h"

int lb_sink_open(lb_sink *sink, const lb_destination *to, const lb_job *header, lb_report *report) {
    sink->to = *to;
    sink->header = *header;
    if (to->flatten && !lb_sky_has_uniq(header->request.sky))
        return LB_REFUSE(report, "--flatten is for multi-order maps, and this is not one");

    if (to->flatten) {
        sink->header.request.sky = LB_SKY_HEALPIX;
        sink->header.request.nside = to->flatten;
        sink->header.request.nested = to->nested;
        sink->header.averaged = true;
    }

    sink->gathering =
        to->flatten || (to->fits && header->planned.by_direction && header->request.sky == LB_SKY_HEALPIX);
    if (sink->gathering) {
        sink->header.planned.by_direction = false;
        LB_TRY(lb_regrid_init(&sink->regrid, header, &sink->header, report));
    }

    if (to->fits)
        return to->fits->open(&sink->fits, to->path, &sink->header, report);
    return lb_writer_open(&sink->stream, to->path, &sink->header, to->text, "", report);
}

void lb_sink_close(lb_sink *sink) {
    lb_regrid_free(&sink->regrid);
    lb_writer_close(&sink->stream);
    if (sink->to.fits)
        sink->to.fits->close(&sink->fits);
    free(sink->bytes.data);
}

static int put_gathered(void *context, const lb_block *block, lb_report *report) {
    lb_sink *sink = context;
    if (sink->to.fits)
        return sink->to.fits->put(&sink->fits, block, report);
    lb_writer_encode(&sink->stream, block, sink->stream.blocks, NULL, &sink->bytes);
    return lb_writer_put(&sink->stream, block, &sink->bytes, report);
}

typedef struct {
    lb_block block;
    uint64_t place;
    lb_buffer bytes;
} slot;

typedef struct {
    lb_source *source;
    const lb_filter_steps *steps;
    lb_sink *sink;
    slot *slots;
    uint64_t taken;
} pump;

static int take(void *context, size_t index, bool *end, lb_report *report) {
    pump *p = context;
    p->slots[index].place = p->taken++;
    return lb_source_next(p->source, &p->slots[index].block, end, report);
}

static int work(void *context, size_t index, int thread, lb_report *report) {
    const pump *p = context;
    slot *s = &p->slots[index];
    LB_TRY(p->steps->work(p->steps->context, &s->block, thread, report));
    if (!p->sink->gathering && !p->sink->to.fits)
        lb_writer_encode(&p->sink->stream, &s->block, s->place, NULL, &s->bytes);
    return LB_OK;
}

static int give(void *context, size_t index, lb_report *report) {
    const pump *p = context;
    slot *s = &p->slots[index];
    if (p->steps->watch)
        p->steps->watch(p->steps->context, &s->block);

    if (p->sink->gathering)
        return lb_regrid_add(&p->sink->regrid, &s->block, report);

    if (p->sink->to.fits)
        return p->sink->to.fits->put(&p->sink->fits, &s->block, report);
    return lb_writer_put(&p->sink->stream, &s->block, &s->bytes, report);
}

int lb_pump(lb_source *source, const lb_filter_steps *steps, lb_sink *sink, int threads, lb_report *report) {
    LB_OWNED slot *slots = calloc(lb_ordered_slots(threads), sizeof *slots);
    if (!slots)
        return LB_NO_MEMORY(report);

    const int status = lb_ordered_run(&(lb_ordered_steps){take, work, give},
                                      &(pump){source, steps, sink, slots, 0}, threads, report);
    for (size_t i = 0; i < lb_ordered_slots(threads); i++) {
        lb_block_free(&slots[i].block);
        free(slots[i].bytes.data);
    }

    if (steps->watch)
        steps->watch(steps->context, NULL);
    LB_TRY(status);
    sink->header.edited = source->header.edited;
    if (sink->gathering)
        LB_TRY(lb_regrid_replay(&sink->regrid, put_gathered, sink, report));

    if (sink->to.fits)
        return sink->to.fits->finish(&sink->fits, report);
    return lb_writer_finish(&sink->stream, report);
}
