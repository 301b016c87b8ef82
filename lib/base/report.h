/* How the library tells its caller what went wrong, or what it changed. It never prints or exits. */
#ifndef LB_REPORT_H
#define LB_REPORT_H

#include <stdlib.h>

#include "loopbeam.h"

#define LB_PRINTF(f, a) __attribute__((format(printf, f, a)))
#define LB_MUST_USE __attribute__((warn_unused_result))
#define LB_COUNT(array) (sizeof(array) / sizeof((array)[0]))

/* Returns from the calling function when `call` fails. */
#define LB_TRY(call)                                                                                         \
    do {                                                                                                     \
        const int status_ = (call);                                                                          \
        if (status_ != LB_OK)                                                                                \
            return status_;                                                                                  \
    } while (0)

/* LB_SCOPED(f) calls f(&variable) when the variable goes out of scope; LB_OWNED frees a pointer. */
#define LB_SCOPED(release) __attribute__((cleanup(release)))
#define LB_OWNED LB_SCOPED(lb_free_at)
static inline void lb_free_at(void *pointer) {
    free(*(void **)pointer);
}

void lb_describe(lb_report *report, const char *format, ...) LB_PRINTF(2, 3);
void lb_notice(const lb_report *report, const char *format, ...) LB_PRINTF(2, 3);

/* Puts "place: " before the message if `status` is a failure, and returns `status`. */
int lb_within(lb_report *report, int status, const char *place);

/* Each sets the message and evaluates to its status. */
#define LB_REFUSE(report, ...) (lb_describe(report, __VA_ARGS__), LB_BAD_INPUT)
#define LB_FAIL(report, ...) (lb_describe(report, __VA_ARGS__), LB_FAILED)
#define LB_NO_MEMORY(report) LB_FAIL(report, "out of memory")

#endif
