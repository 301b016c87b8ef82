/* Bands of modes: their rows, and what evaluating makes of them. A row is a ray, whose comb of modes is
 * summed into bins; or, where real directions are wanted, one mode of a ray. */
#include <string.h>

#include "route/bands.h"

/* A block of rays costs about this much, which keeps the threads and the shards evenly loaded. */
static const double PIECE_SECONDS = 0.05;

/* A block of single modes has about this many rows, since each holds fifty numbers once it is evaluated. */
enum { SINGLE_MODE_ROWS = 4096 };

static void set_row(lb_block *block, size_t row, const lb_ray *ray, size_t replicate) {
    double *const *column = block->column;
    column[LB_M][row] = ray->first;
    column[LB_THETA][row] = ray->theta;
    column[LB_PHI][row] = ray->phi;
    column[LB_WEIGHT][row] = ray->weight;
    column[LB_REPLICATE][row] = (double)replicate;
    for (int quantity = 0; quantity < LB_QUANTITIES; quantity++)
        column[LB_SKY_ERR + quantity][row] = 0;
}

static int by_mode_and_direction(const void *left, const void *right) {
    const lb_ray *a = left;
    const lb_ray *b = right;
    if (a->first != b->first)
        return lb_ascending(&a->first, &b->first);
    return a->theta != b->theta ? lb_ascending(&a->theta, &b->theta) : lb_ascending(&a->phi, &b->phi);
}

/* The rows that each ray becomes. */
static size_t rows_of_a_ray(const lb_plan *plan, const lb_band *band) {
    const bool every_mode = lb_rows_have_integrals(plan->job) && lb_band_is_exact(band);
    return every_mode ? (size_t)lb_band_mode_count(band, plan->shape.lattice) : 1;
}

static int list_piece(const lb_plan *plan, const lb_piece *piece, lb_ray *rays, lb_builder *builder,
                      lb_report *report) {
    const lb_sampling *sampling = lb_bands_of(plan->job);
    const lb_band *band = &sampling->bands.item[piece->band];
    const double lattice = plan->shape.lattice;
    lb_band_draw(band, &sampling->skies.item[piece->band], lattice, piece, rays);

    /* A ray with a single mode stands for all those of its band. */
    const bool single_modes = lb_rows_have_integrals(plan->job);
    if (single_modes && !lb_band_is_exact(band)) {
        for (size_t i = 0; i < piece->count; i++)
            rays[i].weight *= band->stride / lattice;
        qsort(rays, piece->count, sizeof *rays, by_mode_and_direction);
    }

    lb_block *block = &builder->block;
    block->rows = piece->count * rows_of_a_ray(plan, band);
    if (!lb_block_reserve(block, &builder->layout, block->rows))
        return LB_NO_MEMORY(report);
    for (size_t row = 0; row < block->rows; row++) {
        lb_ray *ray = &rays[row % piece->count];
        set_row(block, row, ray, piece->replicate);
        ray->first += lattice;
        if (single_modes && lb_band_is_exact(band))
            for (int quantity = 0; quantity < LB_QUANTITIES; quantity++)
                block->column[LB_SKY_ERR + quantity][row] = LB_BAND_RINGS_SHARE * sampling->tolerance;
    }
    return lb_builder_put(builder, piece->count, report);
}

static int list_band(const lb_plan *plan, size_t b, lb_ray *rays, lb_builder *builder, lb_report *report) {
    const lb_sampling *sampling = lb_bands_of(plan->job);
    const lb_band *band = &sampling->bands.item[b];
    const size_t directions = lb_band_is_exact(band) ? sampling->skies.item[b].rings.count : band->directions;
    const double ray_seconds = band->seconds / (double)(directions * band->replicates);

    double pieces_for_a_ray = lb_max(ray_seconds / PIECE_SECONDS, 1.0 / LB_PIECE_RAYS);
    if (lb_rows_have_integrals(plan->job))
        pieces_for_a_ray = (double)rows_of_a_ray(plan, band) / SINGLE_MODE_ROWS;
    const double pieces = ceil((double)directions * pieces_for_a_ray);
    const size_t size = LB_LANES * (size_t)ceil((double)directions / pieces / LB_LANES);

    uint64_t id = lb_first_block_id(b);
    for (size_t replicate = 0; replicate < band->replicates; replicate++)
        for (size_t first = 0; first < directions; first += size) {
            const lb_piece piece = {b, replicate, first, lb_fewer(directions - first, size), 0};
            builder->block.id = id++;
            if (lb_builder_wants(builder, ceil(1e6 * ray_seconds * (double)piece.count)))
                LB_TRY(list_piece(plan, &piece, rays, builder, report));
        }
    return LB_OK;
}

int lb_bands_list_rows(lb_plan *plan, lb_builder *builder, lb_report *report) {
    lb_sampling *sampling = lb_bands_of(plan->job);
    LB_TRY(lb_sampling_build_skies(sampling, &plan->shape, plan->options.threads, report));

    LB_OWNED lb_ray *rays = malloc(LB_PIECE_RAYS * sizeof *rays);
    if (!rays)
        return LB_NO_MEMORY(report);
    for (size_t b = 0; b < sampling->bands.count; b++)
        LB_TRY(list_band(plan, b, rays, builder, report));
    return LB_OK;
}

static int check_rays(const lb_worker *w, const lb_band *band, const lb_block *block, lb_report *report) {
    const double lattice = w->shape->lattice;
    for (size_t row = 0; row < block->rows; row++) {
        const double first = block->column[LB_M][row];
        if (first < band->low || first > band->high ||
            block->column[LB_REPLICATE][row] != block->column[LB_REPLICATE][0])
            return LB_REFUSE(report,
                             "a block mixes bands or replicates; a filter must keep the column 'block'");
        if (lattice > 1 && first < 0x1p53 && fmod(first, lattice) != 0)
            return LB_REFUSE(report, "a ray starts at m = %.0f, which is not among its band's modes", first);
    }
    return LB_OK;
}

/* Replaces a block of rays by a row for each bin. */
static int sum_rays(lb_worker *w, lb_block *block, lb_report *report) {
    const lb_sampling *sampling = lb_bands_of(w->job);
    const size_t b = lb_bands_find(&sampling->bands, block->column[LB_M][0]);
    if (b == SIZE_MAX)
        return LB_REFUSE(report, "a block mixes bands or replicates; a filter must keep the column 'block'");
    const lb_band *band = &sampling->bands.item[b];
    const double replicate = block->column[LB_REPLICATE][0];
    LB_TRY(check_rays(w, band, block, report));

    lb_teeth_source source;
    LB_TRY(lb_worker_load_rays(w, block, sampling->tolerance, &source, report));
    if (!LB_RESERVE(&w->rates, LB_MOST_BINS) || !lb_block_reserve(block, &w->layout, LB_MOST_BINS))
        return LB_NO_MEMORY(report);

    const lb_band_task task = {w->shape,     band,       sampling->tolerance, w->job->request.moments,
                               w->rays.item, block->rows};
    LB_TRY(lb_band_evaluate(&source, &task, w->rates.item, report));

    for (size_t bin = 0, bins = lb_band_bin_count(band); bin < bins; bin++) {
        const double low = lb_band_bin_start(band, bin);
        const double high = lb_band_bin_end(band, bin);
        if (lb_lattice_count(low, high, w->shape->lattice) > 0)
            lb_store_sky_sum(w, low, high, replicate, &w->rates.item[bin], block);
    }
    lb_block_set_rows(block, block->lit);
    return LB_OK;
}

int lb_bands_evaluate(lb_worker *worker, lb_block *block, lb_report *report) {
    size_t of_all_modes = 0;
    while (of_all_modes < block->rows && block->column[LB_M][of_all_modes] == LB_ALL_MODES)
        of_all_modes++;

    if (!lb_rows_have_integrals(worker->job) && of_all_modes < block->rows)
        return sum_rays(worker, block, report);
    return lb_evaluate_integrals(worker, block, report);
}
