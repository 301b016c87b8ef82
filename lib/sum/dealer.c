#include "sum/dealer.h"

#include <string.h>

/* Rows in a block. A sky's first few blocks are small, so that a small job can be shared out too. */
enum { NODES = 512, FIRST_NODES = 128, NODES_IN_SMALL_BLOCKS = 2048 };

int lb_dealer_init(lb_dealer *dealer, const lb_job *job, lb_block_taker taker, lb_report *report) {
    dealer->job = job;
    dealer->taker = taker;
    dealer->layout = lb_job_layout(job);
    return lb_block_reserve(&dealer->block, &dealer->layout, NODES) ? LB_OK : LB_NO_MEMORY(report);
}

void lb_dealer_free(lb_dealer *dealer) {
    lb_block_free(&dealer->block);
}

/* A block of known cost goes to the shard with the least so far. Otherwise costs vary smoothly along the
 * stream, or with some period; multiples of the golden ratio fall evenly on every such pattern, where
 * dealing in turn can lock onto one. */
bool lb_dealer_wants(lb_dealer *dealer, double cost) {
    static const uint64_t GOLDEN_RATIO = UINT64_C(0x9e3779b97f4a7c15);
    const lb_job *job = dealer->job;
    const uint64_t fraction = dealer->offered++ * GOLDEN_RATIO >> 32;
    if (!job->shards || dealer->keep_all)
        return true;

    int64_t taker = (int64_t)(fraction * (uint64_t)job->shards >> 32);
    for (int64_t shard = 0; cost > 0 && shard < job->shards; shard++)
        if (dealer->load[shard] < dealer->load[taker])
            taker = shard;

    dealer->load[taker] += cost;
    return taker + 1 == job->shard;
}

int lb_dealer_put(lb_dealer *dealer, size_t directions, lb_report *report) {
    lb_block_set_rows(&dealer->block, dealer->block.rows);
    return dealer->taker.take(dealer->taker.context, &dealer->block, directions, report);
}

uint64_t lb_first_block_id(size_t place) {
    return (uint64_t)place * 1000000000;
}

static int flush(lb_dealer *dealer, lb_report *report) {
    if (dealer->block.rows && lb_dealer_wants(dealer, 0))
        LB_TRY(lb_dealer_put(dealer, dealer->block.rows, report));

    dealer->block.rows = 0;
    dealer->block.id++;
    return LB_OK;
}

static int take_node(void *context, const lb_node *node, lb_report *report) {
    lb_dealer *dealer = context;
    double *const *column = dealer->block.column;
    const size_t row = dealer->block.rows++;

    column[LB_M][row] = dealer->mode;
    column[LB_THETA][row] = node->theta;
    column[LB_PHI][row] = node->phi;
    column[LB_WEIGHT][row] = node->weight;
    column[LB_PIXEL][row] = node->pixel;
    column[LB_REPLICATE][row] = 0;
    for (int quantity = 0; quantity < LB_QUANTITIES; quantity++)
        column[LB_SKY_ERR + quantity][row] = dealer->sky_err[quantity];

    const size_t full = ++dealer->nodes <= NODES_IN_SMALL_BLOCKS ? FIRST_NODES : NODES;
    return dealer->block.rows == full ? flush(dealer, report) : LB_OK;
}

lb_visitor lb_dealer_begin_mode(lb_dealer *dealer, size_t place, double mode,
                                const double sky_err[LB_QUANTITIES], lb_report *report) {
    dealer->block.id = lb_first_block_id(place);
    dealer->block.rows = 0;
    dealer->nodes = 0;
    dealer->mode = mode;
    memcpy(dealer->sky_err, sky_err, sizeof dealer->sky_err);
    return (lb_visitor){take_node, dealer, report};
}

int lb_dealer_end_mode(lb_dealer *dealer, lb_report *report) {
    if (dealer->nodes == 0) /* the whole sky is dark, and one row says so */
        LB_TRY(take_node(dealer, &(lb_node){M_PI_2, 0, 0, 0}, report));
    return flush(dealer, report);
}
