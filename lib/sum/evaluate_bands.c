/* Blocks whose rows stand for many modes. */
#include "flux/flux.h"
#include "sum/pixel_band.h"
#include "sum/worker.h"

/* Up to LB_MOST_TEETH teeth of one ray, by the job's method, laid out as the kernel gives them. */
static int run_teeth(lb_worker *w, const lb_comb *comb, const lb_frame *frame, lb_teeth teeth,
                     const lb_teeth_taker *taker, lb_report *report) {
    double modes[LB_MOST_TEETH];
    for (size_t j = 0; j < teeth.teeth; j++)
        modes[j] = teeth.first + (double)j * comb->stride;
    LB_TRY(lb_engine_run(w->engine, &(lb_grid){modes, teeth.teeth, &frame->k, 1, w->results.item}, report));

    lb_comb_flux *flux = w->comb.flux;
    const lb_vec centre = lb_loop_centre(&w->evaluator->job->loop);
    for (size_t j = 0; j < teeth.teeth; j++) {
        const lb_result *result = &w->results.item[j];
        flux->power[j][0] = result->flag == LB_FLAG_DARK ? 0 : result->power;
        teeth.summed_power += flux->power[j][0];
        teeth.summed_power_err +=
            comb->ldot_spacing ? lb_max(result->power_err, result->moment_err) : result->power_err;
        if (!comb->ldot_spacing)
            continue;

        const lb_rates rates = lb_flux_rates(result, frame->k, modes[j], 0);
        const lb_vec ldot = lb_sub(lb_vec_at(rates.ldot), lb_cross(centre, lb_vec_at(rates.pdot)));
        for (int c = 0; c < 3; c++)
            flux->ldot[j][c][0] = lb_component(ldot, c);
    }

    teeth.power = &flux->power[0][0];
    teeth.ldot = comb->ldot_spacing ? &flux->ldot[0][0][0] : NULL;
    taker->take(taker->context, &teeth);
    return LB_OK;
}

/* The paper's methods have no kernel for combs, and take one ray at a time. */
static int run_method(void *context, const lb_comb *comb, const lb_ray *rays, size_t count,
                      const lb_teeth_taker *taker, lb_report *report) {
    lb_worker *w = context;
    if (!w->comb.flux)
        w->comb.flux = malloc(sizeof *w->comb.flux);
    if (!w->comb.flux || !LB_RESERVE(&w->results, LB_MOST_TEETH))
        return LB_NO_MEMORY(report);

    for (size_t ray = 0; ray < count; ray++) {
        const lb_frame frame = lb_frame_at(rays[ray].theta, rays[ray].phi);
        const size_t teeth = (size_t)lb_max(floor((comb->high - rays[ray].first) / comb->stride) + 1, 0);

        for (size_t done = 0; done < teeth; done += LB_MOST_TEETH) {
            const lb_teeth some = {ray, frame.k, rays[ray].first + (double)done * comb->stride,
                                   lb_fewer(teeth - done, LB_MOST_TEETH)};
            LB_TRY(run_teeth(w, comb, &frame, some, taker, report));
        }
    }
    return LB_OK;
}

static lb_comb_runner runner_of(lb_worker *w) {
    if (w->evaluator->job->method == LB_AUTO)
        return lb_comb_engine_runner(&w->comb);
    return (lb_comb_runner){run_method, w, false};
}

static bool load_rays(lb_worker *w, const lb_block *block) {
    if (!LB_RESERVE(&w->rays, block->rows))
        return false;

    double *const *column = block->column;
    for (size_t row = 0; row < block->rows; row++)
        w->rays.item[row] =
            (lb_ray){column[LB_THETA][row], column[LB_PHI][row], column[LB_WEIGHT][row], column[LB_M][row]};
    return true;
}

/* A bin's row holds its mean over the whole sky, so that weight times power adds up as in any stream. */
static void store_bin(const lb_evaluator *evaluator, const lb_band *band, size_t bin, const lb_rates *sum,
                      lb_block *block) {
    double *const *column = block->column;
    const size_t row = block->lit;
    column[LB_M][row] = lb_band_bin_start(band, bin);
    column[LB_M_HIGH][row] = lb_band_bin_end(band, bin);
    column[LB_THETA][row] = 0;
    column[LB_PHI][row] = 0;
    column[LB_WEIGHT][row] = 2 * LB_TAU;
    column[LB_REPLICATE][row] = column[LB_REPLICATE][0];
    for (int quantity = 0; quantity < LB_QUANTITIES; quantity++)
        column[LB_SKY_ERR + quantity][row] = 0;

    lb_rates mean = {0};
    lb_rates_add(&mean, 1 / (2 * LB_TAU), sum);
    lb_store_sum(evaluator, &mean, block);
}

int lb_evaluate_rays(lb_worker *w, lb_block *block, lb_report *report) {
    const lb_evaluator *evaluator = w->evaluator;
    const lb_job *job = evaluator->job;
    const size_t b = lb_bands_find(&job->bands, block->column[LB_M][0]);
    const lb_band *band = &job->bands.item[b == SIZE_MAX ? 0 : b];

    for (size_t row = 0; row < block->rows; row++) {
        const double first = block->column[LB_M][row];
        if (first < band->low || first > band->high ||
            block->column[LB_REPLICATE][row] != block->column[LB_REPLICATE][0])
            return LB_REFUSE(report,
                             "a block mixes bands or replicates; a filter must keep the column 'block'");
        if (evaluator->shape.lattice > 1 && first < 0x1p53 && fmod(first, evaluator->shape.lattice) != 0)
            return LB_REFUSE(report, "a ray starts at m = %.0f, which is not among its band's modes", first);
    }

    if (!load_rays(w, block) || !LB_RESERVE(&w->rates, LB_MOST_BINS) ||
        !lb_block_reserve(block, &evaluator->layout, LB_MOST_BINS))
        return LB_NO_MEMORY(report);

    const lb_comb_runner runner = runner_of(w);
    const lb_band_task task = {&evaluator->shape, band,         job->band_tolerance,
                               job->moments,      w->rays.item, block->rows};
    LB_TRY(lb_band_evaluate(&runner, &task, w->rates.item, report));

    for (size_t bin = 0, bins = lb_band_bin_count(band); bin < bins; bin++)
        if (lb_lattice_count(lb_band_bin_start(band, bin), lb_band_bin_end(band, bin),
                             evaluator->shape.lattice) > 0)
            store_bin(evaluator, band, bin, &w->rates.item[bin], block);

    lb_block_set_rows(block, block->lit);
    return LB_OK;
}

int lb_evaluate_pixels(lb_worker *w, lb_block *block, lb_report *report) {
    const lb_job *job = w->evaluator->job;
    if (!load_rays(w, block) || !LB_RESERVE(&w->rates, block->rows))
        return LB_NO_MEMORY(report);

    const lb_comb_runner runner = runner_of(w);
    LB_TRY(lb_pixel_band_evaluate(&runner, &job->loop, &job->bands, job->moments, w->rays.item, block->rows,
                                  w->rates.item, report));

    for (size_t row = 0; row < block->rows; row++)
        lb_store_sum(w->evaluator, &w->rates.item[row], block);
    return LB_OK;
}
