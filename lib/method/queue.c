/* A method takes all of one mover's modes in a direction at once, since they can share its work. */
#include "method/engine.h"
#include "method/engine_parts.h"

bool lb_queue_add(lb_queue *queue, const lb_curve *curve, double mode, lb_integral *target) {
    return LB_PUSH(&queue->modes, mode / curve->repeat) && LB_PUSH(&queue->targets, target);
}

int lb_queue_run(lb_engine *engine, lb_method_id method, const lb_curve *curve, lb_vec k, int values,
                 lb_report *report) {
    lb_queue *queue = &engine->queue;
    const size_t count = queue->modes.count;
    queue->modes.count = 0;
    queue->targets.count = 0;
    queue->results.count = 0;
    if (count == 0 || !curve)
        return LB_OK;

    if (!LB_RESERVE(&queue->results, count))
        return LB_NO_MEMORY(report);
    for (size_t i = 0; i < count; i++)
        queue->results.item[i] = (lb_integral){.method = (uint8_t)method};

    const lb_task task = {.curve = curve,
                          .k = k,
                          .modes = queue->modes.item,
                          .count = count,
                          .top_mode = floor(engine->settings.top_mode / curve->repeat),
                          .values = values,
                          .options = &engine->settings.options,
                          .scratch = &engine->scratch,
                          .out = queue->results.item};
    LB_TRY(lb_method_of(method)->run(&task, report));

    for (size_t i = 0; i < count; i++)
        lb_integral_unreduce(&queue->results.item[i], curve->repeat, values);
    queue->results.count = count;
    return LB_OK;
}
