/* The public functions for a loop's force on itself, and its evolution. */
#include "evolve/plan.h"
#include "evolve/rates.h"
#include "evolve/trajectory.h"
#include "loopbeam_arguments.h"
#include "sum/rough_total.h"

static int start(lb_trajectory *trajectory, lb_evolver *evolver, const lb_loop *loop,
                 const lb_evolve_options *given, double last_x, lb_report *report) {
    lb_evolve_options options;
    *evolver = (lb_evolver){.find_total = lb_rough_total};
    LB_TRY(lb_evolve_options_settle(given, &options, &evolver->force, report));
    return lb_trajectory_start(trajectory, loop, &options, true, last_x, evolver, report);
}

static int hand_over_stage(const lb_trajectory *trajectory, double lost, const lb_evolver *evolver,
                           lb_stage_row *stage, lb_report *report) {
    lb_loop *loop = calloc(1, sizeof *loop);
    if (!loop)
        return LB_NO_MEMORY(report);

    const int status = lb_trajectory_read(trajectory, lost, evolver, loop, stage, report);
    if (status == LB_OK)
        stage->row.loop = loop;
    else
        lb_loop_destroy(loop);
    return status;
}

int lb_evolve_stages(const lb_loop *loop, size_t count, const double *lost, const lb_evolve_options *options,
                     lb_stage_row *stages, lb_report *report) {
    LB_NEED(count == 0 || stages);
    for (size_t i = 0; i < count; i++)
        stages[i] = (lb_stage_row){0};
    LB_NEED(loop, count == 0 || lost);
    LB_TRY(lb_stages_check(lost, count, report));

    LB_SCOPED(lb_trajectory_free) lb_trajectory trajectory = {0};
    lb_evolver evolver;
    LB_TRY(start(&trajectory, &evolver, loop, options, count ? -log1p(-lost[count - 1]) : 0, report));
    for (size_t i = 0; i < count; i++) {
        LB_TRY(lb_trajectory_reach_lost(&trajectory, lost[i], &evolver, report));
        LB_TRY(hand_over_stage(&trajectory, lost[i], &evolver, &stages[i], report));
    }
    return LB_OK;
}

int lb_evolve(const lb_loop *loop, size_t count, const double *lost, const lb_evolve_options *options,
              lb_evolution_row *rows, lb_report *report) {
    LB_NEED(count == 0 || rows);
    LB_OWNED lb_stage_row *stages = calloc(count + 1, sizeof *stages);
    const int status =
        stages ? lb_evolve_stages(loop, count, lost, options, stages, report) : LB_NO_MEMORY(report);
    for (size_t i = 0; i < count; i++)
        rows[i] = stages ? stages[i].row : (lb_evolution_row){0};
    return status;
}

int lb_evolve_stage_at_age(const lb_loop *loop, double age, const lb_evolve_options *options,
                           lb_stage_row *stage, lb_report *report) {
    LB_NEED(stage);
    *stage = (lb_stage_row){0};
    LB_NEED(loop);
    if (!(age >= 0))
        return LB_REFUSE(report, "the age is %g; it must not be negative", age);

    LB_SCOPED(lb_trajectory_free) lb_trajectory trajectory = {0};
    lb_evolver evolver;
    double lost;
    LB_TRY(start(&trajectory, &evolver, loop, options, LB_USUAL_LAST_X, report));
    LB_TRY(lb_trajectory_reach_age(&trajectory, age, &evolver, &lost, report));
    return hand_over_stage(&trajectory, lost, &evolver, stage, report);
}

int lb_evolve_to_age(const lb_loop *loop, double age, const lb_evolve_options *options, lb_evolution_row *row,
                     lb_report *report) {
    LB_NEED(row);
    lb_stage_row stage;
    const int status = lb_evolve_stage_at_age(loop, age, options, &stage, report);
    *row = stage.row;
    return status;
}

int lb_list_rates(const lb_loop *loop, const lb_evolve_options *options, size_t room, lb_rate_row *rows,
                  size_t *count, lb_report *report) {
    LB_NEED(loop, room == 0 || rows, count);
    LB_OWNED lb_rate_rows all = {0};
    LB_TRY(lb_rates_of_segments(loop, options, &all, report));

    *count = all.count;
    for (size_t i = 0; i < lb_fewer(room, all.count); i++)
        rows[i] = all.item[i];
    return LB_OK;
}
