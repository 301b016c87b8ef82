/* The public functions for a loop's force on itself, and its evolution. */
#include "force/evolution.h"

static int hand_over_state(lb_evolution *evolution, lb_evolution_row *row, lb_report *report) {
    lb_loop *loop = calloc(1, sizeof *loop);
    if (!loop)
        return LB_NO_MEMORY(report);

    const int status = lb_evolution_state(evolution, loop, row, report);
    if (status == LB_OK)
        row->loop = loop;
    else
        lb_loop_destroy(loop);
    return status;
}

int lb_evolve(const lb_loop *loop, size_t count, const double *lost, const lb_evolve_options *options,
              lb_evolution_row *rows, lb_report *report) {
    for (size_t i = 0; i < count; i++)
        rows[i] = (lb_evolution_row){0};
    LB_TRY(lb_stages_check(lost, count, report));

    LB_SCOPED(lb_evolution_free) lb_evolution evolution = {0};
    LB_TRY(lb_evolution_start(&evolution, loop, options, report));
    for (size_t i = 0; i < count; i++) {
        LB_TRY(lb_evolution_to_lost(&evolution, lost[i], report));
        LB_TRY(hand_over_state(&evolution, &rows[i], report));
    }
    return LB_OK;
}

int lb_evolve_to_age(const lb_loop *loop, double age, const lb_evolve_options *options, lb_evolution_row *row,
                     lb_report *report) {
    *row = (lb_evolution_row){0};
    if (!(age >= 0))
        return LB_REFUSE(report, "the age is %g; it must not be negative", age);

    LB_SCOPED(lb_evolution_free) lb_evolution evolution = {0};
    LB_TRY(lb_evolution_start(&evolution, loop, options, report));
    LB_TRY(lb_evolution_to_age(&evolution, age, report));
    return hand_over_state(&evolution, row, report);
}

int lb_list_rates(const lb_loop *loop, const lb_evolve_options *options, size_t room, lb_rate_row *rows,
                  size_t *count, lb_report *report) {
    LB_OWNED lb_rate_rows all = {0};
    LB_TRY(lb_rates_of_segments(loop, options, &all, report));

    *count = all.count;
    for (size_t i = 0; i < lb_fewer(room, all.count); i++)
        rows[i] = all.item[i];
    return LB_OK;
}
