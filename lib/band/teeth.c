#include "band/teeth.h"

#include "flux/flux.h"

/* Up to LB_MOST_TEETH teeth of one ray, by the job's method, laid out as the kernel gives them. */
static int run_teeth(lb_teeth_source *source, lb_result *results, const lb_comb *comb, const lb_frame *frame,
                     lb_teeth teeth, const lb_teeth_receiver *receiver, lb_report *report) {
    double modes[LB_MOST_TEETH];
    for (size_t j = 0; j < teeth.teeth; j++)
        modes[j] = teeth.first + (double)j * comb->stride;
    LB_TRY(lb_engine_run(source->method, &(lb_grid){modes, teeth.teeth, &frame->k, 1, results}, report));

    lb_comb_flux *flux = source->combs->flux;
    const lb_vec centre = lb_loop_centre(source->combs->shape->loop);
    for (size_t j = 0; j < teeth.teeth; j++) {
        const lb_result *result = &results[j];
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
    return LB_SEND(receiver, &teeth);
}

int lb_teeth_run(lb_teeth_source *source, const lb_comb *comb, const lb_ray *rays, size_t count,
                 const lb_teeth_receiver *receiver, lb_report *report) {
    if (!source->method)
        return lb_comb_run(source->combs, comb, rays, count, receiver) ? LB_OK : LB_NO_MEMORY(report);

    LB_OWNED lb_result *results = malloc(LB_MOST_TEETH * sizeof *results);
    if (!source->combs->flux)
        source->combs->flux = malloc(sizeof *source->combs->flux);
    if (!source->combs->flux || !results)
        return LB_NO_MEMORY(report);

    for (size_t ray = 0; ray < count; ray++) {
        const lb_frame frame = lb_frame_at(rays[ray].theta, rays[ray].phi);
        const size_t teeth = (size_t)lb_max(floor((comb->high - rays[ray].first) / comb->stride) + 1, 0);

        for (size_t done = 0; done < teeth; done += LB_MOST_TEETH) {
            const lb_teeth some = {ray, frame.k, rays[ray].first + (double)done * comb->stride,
                                   lb_fewer(teeth - done, LB_MOST_TEETH)};
            LB_TRY(run_teeth(source, results, comb, &frame, some, receiver, report));
        }
    }
    return LB_OK;
}
