/* Gathers a plan's rows into blocks, and hands on those that belong to the job's shard. */
#ifndef LB_JOB_BUILDER_H
#define LB_JOB_BUILDER_H

#include "base/limits.h"
#include "job/job.h"
#include "sky/reach.h"

/* Start from {0}. */
typedef struct {
    const lb_job *job;
    lb_block_receiver receiver;
    lb_layout layout;
    lb_block block;

    uint64_t offered; /* blocks so far, in all shards */
    bool keep_all;    /* the caller has shared the work out by itself */
    double load[LB_MAX_SHARDS];

    /* The mode whose directions are being added one by one. */
    double mode, sky_err[LB_QUANTITIES];
    uint64_t nodes;
} lb_builder;

int lb_builder_init(lb_builder *builder, const lb_job *job, lb_block_receiver receiver,
                    lb_report *report) LB_MUST_USE;
void lb_builder_free(lb_builder *builder);

/* Counts the next block, and says whether it is this shard's. `cost` is 0 if it is not known. */
bool lb_builder_wants(lb_builder *builder, double cost);
/* Hands on builder->block, whose rows are some modes, each in the same `directions`. */
int lb_builder_put(lb_builder *builder, size_t directions, lb_report *report) LB_MUST_USE;

/* Block numbers rise along the stream. Each mode or band has a range of its own, by its place in the job. */
uint64_t lb_first_block_id(size_t place);

/* Starts a mode whose directions will be added one by one. */
lb_node_receiver lb_builder_begin_mode(lb_builder *builder, size_t place, double mode,
                                       const double sky_err[LB_QUANTITIES], lb_report *report);
int lb_builder_end_mode(lb_builder *builder, lb_report *report) LB_MUST_USE;

#endif
