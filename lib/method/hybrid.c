/* The paper's partition (Section IV A 4): direct below m_low, multipoint up to m_cross, and the
 * second-order asymptotic series above. Where m_low exceeds m_cross, multipoint has no range. */
#include "method/method.h"

/* Above this mode `auto` stands in for `direct`: the same value, without millions of points. */
static const double HIGHEST_DIRECT_MODE = 1e6;

int lb_run_hybrid(const lb_task *task, lb_report *report) {
    lb_scratch *scratch = task->scratch;
    LB_OWNED lb_expansions expansions = {0};
    LB_TRY(lb_path_find(&scratch->path, &task->curve->mover, task->k, report));
    if (!lb_expansions_find(&scratch->path, &expansions) ||
        !lb_centers_find(&task->curve->mover, task->k, &scratch->centers))
        return LB_NO_MEMORY(report);

    const double m_low = lb_centers_m_low(&scratch->centers);
    const double m_cross = lb_m_cross(&expansions);
    for (size_t i = 0; i < task->count; i++) {
        const double mode = task->modes[i];
        if (mode < m_low && mode > HIGHEST_DIRECT_MODE)
            task->out[i].method = LB_AUTO;
        else if (mode < m_low)
            lb_direct_at(task->curve, task->k, mode, task->values, &task->out[i]);
        else if (mode < m_cross)
            lb_multipoint_at(&scratch->centers, task->k, mode, task->values, &task->out[i]);
        else
            lb_asymptotic_at(&scratch->path, &expansions, mode, 2, task->values, &task->out[i]);
    }

    return LB_OK;
}
