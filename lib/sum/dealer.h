/* Gathers a plan's rows into blocks, and hands on those that belong to the job's shard. */
#ifndef LB_SUM_DEALER_H
#define LB_SUM_DEALER_H

#include "base/limits.h"
#include "sky/reach.h"
#include "sum/job.h"

/* A block's rows are some modes, each in the same `directions`. */
typedef struct {
    int (*take)(void *context, const lb_block *block, size_t directions, lb_report *report);
    void *context;
} lb_block_taker;

/* Start from {0}. */
typedef struct {
    const lb_job *job;
    lb_block_taker taker;
    lb_layout layout;
    lb_block block;

    uint64_t offered; /* blocks so far, in all shards */
    bool keep_all;    /* the caller has shared the work out by itself */
    double load[LB_MAX_SHARDS];

    /* The mode whose sky is coming node by node. */
    double mode, sky_err[LB_QUANTITIES];
    uint64_t nodes;
} lb_dealer;

int lb_dealer_init(lb_dealer *dealer, const lb_job *job, lb_block_taker taker, lb_report *report) LB_MUST_USE;
void lb_dealer_free(lb_dealer *dealer);

/* Counts the next block, and says whether it is this shard's. `cost` is 0 if it is not known. */
bool lb_dealer_wants(lb_dealer *dealer, double cost);
/* Hands on dealer->block. */
int lb_dealer_put(lb_dealer *dealer, size_t directions, lb_report *report) LB_MUST_USE;

/* Block numbers rise along the stream. Each mode or band has a range of its own, by its place in the job. */
uint64_t lb_first_block_id(size_t place);

/* For a sky that comes node by node. */
lb_visitor lb_dealer_begin_mode(lb_dealer *dealer, size_t place, double mode,
                                const double sky_err[LB_QUANTITIES], lb_report *report);
int lb_dealer_end_mode(lb_dealer *dealer, lb_report *report) LB_MUST_USE;

#endif
