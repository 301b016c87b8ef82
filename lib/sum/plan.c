#include "sum/plan.h"

#include <xxhash.h>

#include "route/choice.h"
#include "sum/divergence.h"

void lb_plan_free(lb_plan *plan) {
    lb_shape_free(&plan->shape);
    free(plan->reasons.data);
}

static void describe_sky(lb_job *job, const lb_doubles *angles) {
    job->kind = LB_CENTERS;
    job->goal = LB_OF_PEAK_DARK;
    if (job->sky == LB_SKY_QUADRATURE || job->sky == LB_SKY_MULTIORDER)
        job->goal = LB_OF_SUM;

    if (job->sky == LB_SKY_HEALPIX)
        job->by_direction =
            lb_loop_is_smooth(&job->loop) && lb_modes_dense(job->modes.item, job->modes.count);

    if (job->sky == LB_SKY_NAMED) {
        job->by_direction = true;
        job->directions = (int64_t)angles->count / 2;
        job->directions_hash = XXH3_64bits(angles->item, angles->count * sizeof(double));
        job->goal =
            (double)job->directions * (double)job->modes.count <= LB_FEW_VALUES ? LB_OF_VALUE : LB_OF_PEAK;
    }
}

int lb_plan_settle(lb_plan *plan, lb_job *job, const lb_request *request, lb_report *report) {
    plan->job = job;
    plan->request = *request;
    LB_TRY(lb_simd_choose(&plan->simd, report));
    describe_sky(job, &request->angles);

    /* The paper's methods take one direction and mode at a time, and gain nothing from summed rows. */
    const bool needs_directions =
        request->real_directions || request->each_mode || job->stokes || job->method != LB_AUTO;
    plan->request.real_directions = needs_directions && !request->summed && job->band_high == 0;

    /* Plain maps and named directions are the same for any loop. */
    const bool fixed_sky = job->sky == LB_SKY_HEALPIX || job->sky == LB_SKY_NAMED;
    plan->shape = (lb_shape){.loop = &job->loop, .lattice = lb_loop_lattice(&job->loop)};
    if (!fixed_sky || job->all_modes || job->band_high != 0 || job->shards || request->locate) {
        LB_TRY(lb_shape_init_curves(&plan->shape, &job->loop, report));
        LB_TRY(lb_shape_add_chords(&plan->shape, report));
    }
    if (job->all_modes)
        LB_TRY(lb_check_convergence(&plan->shape, report));

    LB_TRY(lb_route_choose(plan, report));
    job->vector_sky_errors = job->rows.sky_errors;
    job->summed_for_speed = job->rows.many_directions && !request->summed && job->band_high == 0;
    return lb_job_check(job, report);
}

int lb_plan_list_rows(lb_plan *plan, lb_block_receiver receiver, lb_report *report) {
    LB_SCOPED(lb_builder_free) lb_builder builder = {0};
    LB_TRY(lb_builder_init(&builder, plan->job, receiver, report));
    return plan->job->route->list_rows(plan, &builder, report);
}
