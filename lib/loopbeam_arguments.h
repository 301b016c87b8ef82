/* How the public functions check their pointers. This header is not installed. */
#ifndef LOOPBEAM_ARGUMENTS_H
#define LOOPBEAM_ARGUMENTS_H

#include <stdbool.h>

#include "base/limits.h"
#include "base/threads.h"

static inline bool lb_all_hold(const bool *condition, size_t count) {
    for (size_t i = 0; i < count; i++)
        if (!condition[i])
            return false;
    return true;
}

static inline int lb_threads_of(const lb_options *options) {
    return options && options->threads > 0 && options->threads <= LB_MAX_THREADS ? options->threads
                                                                                 : lb_default_threads();
}

/* Opens each public function. It replaces a NULL `report` by one that nobody reads, and returns LB_BAD_INPUT
 * unless each of its arguments, a pointer or a condition, is true. */
#define LB_NEED(...)                                                                                         \
    report = report ? report : &(lb_report){0};                                                              \
    if (!lb_all_hold((const bool[]){__VA_ARGS__}, sizeof((const bool[]){__VA_ARGS__}) / sizeof(bool)))       \
    return LB_REFUSE(report, "%s was given NULL; it needs %s", __func__, #__VA_ARGS__)

#endif
