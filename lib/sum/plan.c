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
    job->planned.goal = LB_OF_PEAK_DARK;
    if (job->request.sky == LB_SKY_QUADRATURE || job->request.sky == LB_SKY_MULTIORDER)
        job->planned.goal = LB_OF_SUM;

    if (job->request.sky == LB_SKY_HEALPIX)
        job->planned.by_direction =
            lb_loop_is_smooth(&job->loop) && lb_modes_dense(job->modes.item, job->modes.count);

    if (job->request.sky == LB_SKY_NAMED) {
        job->planned.by_direction = true;
        job->directions = (int64_t)angles->count / 2;
        job->directions_hash = XXH3_64bits(angles->item, angles->count * sizeof(double));
        job->planned.goal =
            (double)job->directions * (double)job->modes.count <= LB_FEW_VALUES ? LB_OF_VALUE : LB_OF_PEAK;
    }
}

int lb_plan_settle(lb_plan *plan, lb_job *job, const lb_plan_options *options, lb_report *report) {
    plan->job = job;
    plan->options = *options;
    LB_TRY(lb_simd_choose(&plan->simd, report));
    describe_sky(job, &options->angles);

    /* The paper's methods take one direction and mode at a time, and gain nothing from summed rows. */
    const bool needs_directions = options->real_directions || options->each_mode || job->request.stokes ||
                                  job->request.method != LB_AUTO;
    plan->options.real_directions = needs_directions && !options->summed && !lb_job_is_band(job);

    /* Plain maps and named directions are the same for any loop. */
    const bool fixed_sky = job->request.sky == LB_SKY_HEALPIX || job->request.sky == LB_SKY_NAMED;
    plan->shape = (lb_shape){.loop = &job->loop, .lattice = lb_loop_lattice(&job->loop)};
    if (!fixed_sky || job->request.all_modes || lb_job_is_band(job) || job->request.shards ||
        options->locate) {
        LB_TRY(lb_shape_init_curves(&plan->shape, &job->loop, report));
        LB_TRY(lb_shape_add_chords(&plan->shape, report));
    }
    if (job->request.all_modes)
        LB_TRY(lb_check_convergence(&plan->shape, report));

    LB_TRY(lb_route_choose(plan, report));
    job->planned.vector_sky_errors = job->planned.rows.sky_errors;
    job->planned.summed_for_speed = !lb_rows_have_directions(job) && !options->summed && !lb_job_is_band(job);
    return lb_job_check(job, report);
}

int lb_plan_list_rows(lb_plan *plan, lb_block_receiver receiver, lb_report *report) {
    LB_SCOPED(lb_builder_free) lb_builder builder = {0};
    LB_TRY(lb_builder_init(&builder, plan->job, receiver, report));
    return plan->job->planned.route->list_rows(plan, &builder, report);
}
