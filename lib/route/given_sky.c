/* The route of a sky that the user gives: a HEALPix map, a patch or named directions. The blocks' shape
 * depends on the job alone, never on the shards or threads, since the last bits of a value depend on its
 * neighbours. */
#include "route/skies.h"
#include "sky/healpix.h"

/* A block has up to MOST_ROWS rows of one mode, or twice that of several; and a job has about LEAST_BLOCKS
 * blocks at least, so that it can be shared out. */
enum { MOST_ROWS = 1024, LEAST_BLOCKS = 1024 };
/* Past this many blocks the shards' loads even out by themselves. */
static const double MOST_WEIGHED_BLOCKS = 32768;

/* A patch's radius spans this many cells, unless an nside is given. */
static const double CELLS_IN_A_RADIUS = 80;

/* A multi-order map or a patch has about this many directions. */
static const double NOMINAL_CELLS = 50000;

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
    if (!job->planned.by_direction) {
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

    for (size_t row = 0; job->request.sky == LB_SKY_NAMED && row < block->rows; row++) {
        const double *angles = plan->options.angles.item + 2 * (first + row % directions);
        column[LB_THETA][row] = angles[0];
        column[LB_PHI][row] = angles[1];
        column[LB_WEIGHT][row] = 0;
    }

    if (job->request.sky == LB_SKY_HEALPIX && plan->options.locate)
        lb_block_locate(block, job);
}

/* The lit pixels among a sample, since dark ones cost little. It is a whole number, so that shards on
 * different machines share the work alike. */
static double cost_of_pixels(const lb_plan *plan, double mode, int64_t first, int64_t count) {
    enum { SAMPLES = 16 };
    const lb_job *job = plan->job;
    lb_reach reach = lb_reach_of(&plan->shape, mode, 0);
    reach.depth = 2 - log(job->request.tolerance) / 2;

    double cost = 0;
    for (int64_t pixel = first; pixel < first + count; pixel += count / SAMPLES + 1) {
        double theta;
        double phi;
        lb_healpix_locate(job->request.nside, job->request.nested, (double[]){(double)pixel}, 1, &theta,
                          &phi);
        cost += !lb_reach_is_dark(&reach, lb_frame_at(theta, phi).k, 0);
    }
    return cost;
}

static int list_tiles(const lb_plan *plan, lb_builder *builder, lb_report *report) {
    const lb_job *job = plan->job;
    const int64_t modes = (int64_t)job->modes.count;
    const int64_t count =
        job->request.sky == LB_SKY_NAMED ? job->directions : lb_healpix_count(job->request.nside);
    const tile_size size = choose_size(job, count);
    if (!lb_block_reserve(&builder->block, &builder->layout, (size_t)(size.modes * size.directions)))
        return LB_NO_MEMORY(report);

    const double blocks = (double)count * (double)modes / (double)size.directions;
    const bool weighed = job->request.shards && !job->planned.by_direction && blocks <= MOST_WEIGHED_BLOCKS;

    for (int64_t place = 0; place < modes; place += size.modes)
        for (int64_t first = 0; first < count; first += size.directions) {
            const int64_t directions = between(1, count - first, size.directions);
            const double cost = weighed ? cost_of_pixels(plan, job->modes.item[place], first, directions) : 0;
            builder->block.id = builder->offered;
            if (!lb_builder_wants(builder, cost))
                continue;

            builder->block.rows = (size_t)(directions * between(1, modes - place, size.modes));
            fill_tile(plan, job->modes.item + place, (size_t)first, (size_t)directions, &builder->block);
            LB_TRY(lb_builder_put(builder, (size_t)directions, report));
        }
    return LB_OK;
}

static int list_patches(const lb_plan *plan, lb_builder *builder, lb_report *report) {
    const lb_job *job = plan->job;
    const double *patch = plan->options.patch;
    int order = lb_healpix_order(patch[2] / CELLS_IN_A_RADIUS);
    if (job->request.nside)
        order = __builtin_ctzll((unsigned long long)job->request.nside);

    for (size_t place = 0; place < job->modes.count; place++) {
        const lb_node_receiver receiver =
            lb_builder_begin_mode(builder, place, job->modes.item[place], (double[LB_QUANTITIES]){0}, report);
        LB_TRY(lb_patch_visit(lb_frame_at(patch[0], patch[1]).k, patch[2], order, &receiver));
        LB_TRY(lb_builder_end_mode(builder, report));
    }
    return LB_OK;
}

int lb_list_given_sky(lb_plan *plan, lb_builder *builder, lb_report *report) {
    if (plan->job->request.sky == LB_SKY_PATCH)
        return list_patches(plan, builder, report);
    return list_tiles(plan, builder, report);
}

double lb_given_directions(const lb_job *job) {
    if (job->request.sky == LB_SKY_NAMED)
        return (double)job->directions;
    if (job->request.sky == LB_SKY_HEALPIX)
        return (double)lb_healpix_count(job->request.nside);
    return NOMINAL_CELLS;
}

static const char *suits(const lb_plan *plan) {
    const lb_sky sky = plan->job->request.sky;
    return sky == LB_SKY_QUADRATURE || sky == LB_SKY_MULTIORDER ? NULL : "the directions are given";
}

/* A smooth loop lights a strip along its tangent curves, of width m^(-1/3), and a dark pixel costs a tenth of
 * a lit one. This only serves the forecast, and was within a factor of two on loops of 3 to 32 harmonics. */
static double share_of_full_cost(const lb_job *job, double mode) {
    static const double OF_A_DARK_PIXEL = 0.1;
    static const double STRIP_WIDTH = 1.5;
    if (job->request.sky != LB_SKY_HEALPIX || !lb_loop_is_smooth(&job->loop))
        return 1;

    const double harmonics =
        (double)lb_fewer(job->loop.mover[LB_MINUS].count, job->loop.mover[LB_PLUS].count);
    return lb_min(OF_A_DARK_PIXEL + STRIP_WIDTH * sqrt(harmonics) / cbrt(mode), 1);
}

static int plan_sky(lb_plan *plan, lb_report *report) {
    (void)report;
    const lb_job *job = plan->job;
    double modes = 0;
    for (size_t i = 0; i < job->modes.count; i++)
        modes += share_of_full_cost(job, job->modes.item[i]);
    plan->seconds = lb_given_directions(job) * modes * lb_trial_node_seconds(&job->loop);
    return LB_OK;
}

const lb_route lb_given_sky_route = {
    .name = "given-sky",
    .summary = "each mode's exact flux in each of the directions given",
    .suits = suits,
    .plan = plan_sky,
    .list_rows = lb_list_given_sky,
    .evaluate = lb_evaluate_integrals,
    .reduce = lb_reduce_by_mode,
    .finish = lb_finish_by_mode,
    .read = lb_read_list_of_modes,
};
