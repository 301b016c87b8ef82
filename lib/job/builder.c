#include "job/builder.h"

#include <string.h>

/* Rows in a block. A sky's first few blocks are small, so that a small job can be shared out too. */
enum { NODES = 512, FIRST_NODES = 128, NODES_IN_SMALL_BLOCKS = 2048 };

int lb_builder_init(lb_builder *builder, const lb_job *job, lb_block_receiver receiver, lb_report *report) {
    builder->job = job;
    builder->receiver = receiver;
    builder->layout = lb_job_layout(job);
    return lb_block_reserve(&builder->block, &builder->layout, NODES) ? LB_OK : LB_NO_MEMORY(report);
}

void lb_builder_free(lb_builder *builder) {
    lb_block_free(&builder->block);
}

/* A block of known cost goes to the shard with the least so far. Otherwise costs vary smoothly along the
 * stream, or with some period; multiples of the golden ratio fall evenly on every such pattern, where
 * taking turns can lock onto one. */
bool lb_builder_wants(lb_builder *builder, double cost) {
    static const uint64_t GOLDEN_RATIO = UINT64_C(0x9e3779b97f4a7c15);
    const lb_job *job = builder->job;
    const uint64_t fraction = builder->offered++ * GOLDEN_RATIO >> 32;
    if (!job->request.shards || builder->keep_all)
        return true;

    int64_t owner = (int64_t)(fraction * (uint64_t)job->request.shards >> 32);
    for (int64_t shard = 0; cost > 0 && shard < job->request.shards; shard++)
        if (builder->load[shard] < builder->load[owner])
            owner = shard;

    builder->load[owner] += cost;
    return owner + 1 == job->request.shard;
}

int lb_builder_put(lb_builder *builder, size_t directions, lb_report *report) {
    lb_block_set_rows(&builder->block, builder->block.rows);
    builder->block.directions = directions;

    /* The report is this thread's own. */
    builder->receiver.report = report;
    return LB_SEND(&builder->receiver, &builder->block);
}

uint64_t lb_first_block_id(size_t place) {
    return (uint64_t)place * 1000000000;
}

static int flush(lb_builder *builder, lb_report *report) {
    if (builder->block.rows && lb_builder_wants(builder, 0))
        LB_TRY(lb_builder_put(builder, builder->block.rows, report));

    builder->block.rows = 0;
    builder->block.id++;
    return LB_OK;
}

static int take_node(void *context, const lb_node *node, lb_report *report) {
    lb_builder *builder = context;
    double *const *column = builder->block.column;
    const size_t row = builder->block.rows++;

    column[LB_M][row] = builder->mode;
    column[LB_THETA][row] = node->theta;
    column[LB_PHI][row] = node->phi;
    column[LB_WEIGHT][row] = node->weight;
    column[LB_PIXEL][row] = node->pixel;
    column[LB_REPLICATE][row] = 0;
    for (int quantity = 0; quantity < LB_QUANTITIES; quantity++)
        column[LB_SKY_ERR + quantity][row] = builder->sky_err[quantity];

    const size_t full = ++builder->nodes <= NODES_IN_SMALL_BLOCKS ? FIRST_NODES : NODES;
    return builder->block.rows == full ? flush(builder, report) : LB_OK;
}

lb_node_receiver lb_builder_begin_mode(lb_builder *builder, size_t place, double mode,
                                       const double sky_err[LB_QUANTITIES], lb_report *report) {
    builder->block.id = lb_first_block_id(place);
    builder->block.rows = 0;
    builder->nodes = 0;
    builder->mode = mode;
    memcpy(builder->sky_err, sky_err, sizeof builder->sky_err);
    return (lb_node_receiver){take_node, builder, report};
}

int lb_builder_end_mode(lb_builder *builder, lb_report *report) {
    if (builder->nodes == 0) /* if the whole sky is dark, one dark row stands for it */
        LB_TRY(take_node(builder, &(lb_node){M_PI_2, 0, 0, 0}, report));
    return flush(builder, report);
}
