/* Skies that are the same for every mode: HEALPix maps and named directions. The blocks' shape depends on the
 * job alone, never on the shards or threads, since the last bits of a value depend on its neighbours. */
#include "sky/healpix.h"
#include "sum/plan.h"

/* A block has up to MOST_ROWS rows of one mode, or twice that of several; and a job has about LEAST_BLOCKS
 * blocks at least, so that it can be shared out. */
enum { MOST_ROWS = 1024, LEAST_BLOCKS = 1024 };
/* Past this many blocks the shards' loads even out by themselves. */
static const double MOST_WEIGHED_BLOCKS = 32768;

typedef struct {
    int64_t modes, directions;
} tile_size;

static int64_t between(int64_t low, int64_t value, int64_t high) {
    if (value < low)
        return low;
    return value < high ? value : high;
}

static tile_size choose_size(const lb_job *job, int64_t directions) {
    const int64_t modes = (int64_t)job->modes.count;
    if (!job->by_direction) {
        const int64_t rows = directions * between(1, modes, LEAST_BLOCKS) / LEAST_BLOCKS;
        return (tile_size){1, LB_LANES * between(1, rows / LB_LANES, MOST_ROWS / LB_LANES)};
    }

    int64_t depth = modes;
    if (!lb_modes_dense(job->modes.item, job->modes.count))
        depth = between(1, modes, MOST_ROWS);

    const int64_t widest = between(1, 2 * (int64_t)MOST_ROWS / depth, MOST_ROWS);
    return (tile_size){depth, between(1, 4 * directions / LEAST_BLOCKS, widest)};
}

static void fill_tile(const lb_plan *plan, const double *modes, size_t first, size_t directions,
                      lb_block *block) {
    const lb_job *job = plan->job;
    double *const *column = block->column;

    for (size_t row = 0; row < block->rows; row += directions)
        for (size_t d = 0; d < directions; d++) {
            column[LB_M][row + d] = modes[row / directions];
            column[LB_PIXEL][row + d] = (double)(int64_t)(first + d);
        }

    for (size_t row = 0; job->sky == LB_SKY_NAMED && row < block->rows; row++) {
        const double *angles = plan->request.angles.item + 2 * (first + row % directions);
        column[LB_THETA][row] = angles[0];
        column[LB_PHI][row] = angles[1];
        column[LB_WEIGHT][row] = 0;
    }

    if (job->sky == LB_SKY_HEALPIX && plan->request.locate)
        lb_block_locate(block, job);
}

/* The lit pixels among a sample, since dark ones cost little. It is a whole number, so that shards on
 * different machines deal alike. */
static double cost_of_pixels(const lb_plan *plan, double mode, int64_t first, int64_t count) {
    enum { SAMPLES = 16 };
    const lb_job *job = plan->job;
    lb_reach reach = lb_reach_of(&plan->shape, mode, 0);
    reach.depth = 2 - log(job->tolerance) / 2;

    double cost = 0;
    for (int64_t pixel = first; pixel < first + count; pixel += count / SAMPLES + 1) {
        double theta;
        double phi;
        lb_healpix_locate(job->nside, job->nested, (double[]){(double)pixel}, 1, &theta, &phi);
        cost += !lb_reach_is_dark(&reach, lb_frame_at(theta, phi).k, 0);
    }
    return cost;
}

int lb_deal_tiles(const lb_plan *plan, lb_dealer *dealer, lb_report *report) {
    const lb_job *job = plan->job;
    const int64_t modes = (int64_t)job->modes.count;
    const int64_t count = job->sky == LB_SKY_NAMED ? job->directions : lb_healpix_count(job->nside);
    const tile_size size = choose_size(job, count);
    if (!lb_block_reserve(&dealer->block, &dealer->layout, (size_t)(size.modes * size.directions)))
        return LB_NO_MEMORY(report);

    const double blocks = (double)count * (double)modes / (double)size.directions;
    const bool weighed = job->shards && !job->by_direction && blocks <= MOST_WEIGHED_BLOCKS;

    for (int64_t place = 0; place < modes; place += size.modes)
        for (int64_t first = 0; first < count; first += size.directions) {
            const int64_t directions = between(1, count - first, size.directions);
            const double cost = weighed ? cost_of_pixels(plan, job->modes.item[place], first, directions) : 0;
            dealer->block.id = dealer->offered;
            if (!lb_dealer_wants(dealer, cost))
                continue;

            dealer->block.rows = (size_t)(directions * between(1, modes - place, size.modes));
            fill_tile(plan, job->modes.item + place, (size_t)first, (size_t)directions, &dealer->block);
            LB_TRY(lb_dealer_put(dealer, (size_t)directions, report));
        }
    return LB_OK;
}
