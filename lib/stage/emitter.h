/* Writes the blocks of a centres stream that belong to this shard. */
#ifndef LB_EMITTER_H
#define LB_EMITTER_H

#include "base/limits.h"
#include "stream/stream.h"
#include "sky/reach.h"

/* Start from {0}. */
typedef struct {
    lb_writer writer;
    const lb_shape *shape;
    int threads;
    lb_block block;
    lb_buffer bytes;
    uint64_t offered; /* blocks so far, in all shards */
    bool keep_all;    /* the caller has shared the work out by itself */
    double load[LB_MAX_SHARDS];
    double mode, sky_err;
    uint64_t nodes;
} lb_emitter;

int lb_emitter_open(lb_emitter *emitter, const char *path, const lb_header *header, const lb_shape *shape,
                    bool text, int threads, lb_report *report) LB_MUST_USE;
void lb_emitter_close(lb_emitter *emitter);

/* Counts the next block, and says whether it is this shard's. `cost` is 0 if it is not known. */
bool lb_emitter_wants(lb_emitter *emitter, double cost);
/* Writes emitter->block, whose rows are some modes of the same `directions`. */
int lb_emitter_put(lb_emitter *emitter, size_t directions, lb_report *report) LB_MUST_USE;

/* For a sky that comes node by node. `place` is the mode's among those of the job. */
lb_visitor lb_emitter_begin_mode(lb_emitter *emitter, size_t place, double mode, double sky_err,
                                 lb_report *report);
int lb_emitter_end_mode(lb_emitter *emitter, lb_report *report) LB_MUST_USE;

#endif
