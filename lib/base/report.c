#include "base/report.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

/* Messages quote users' input, which must not reach a terminal as control codes. */
static void make_printable(char *text) {
    for (; *text; text++)
        if ((unsigned char)*text < ' ' || *text == 0x7f)
            *text = '?';
}

void lb_describe(lb_report *report, const char *format, ...) {
    va_list args;
    va_start(args, format);
    vsnprintf(report->message, sizeof report->message, format, args);
    va_end(args);
    make_printable(report->message);
}

void lb_notice(const lb_report *report, const char *format, ...) {
    if (!report->notice)
        return;

    char text[sizeof report->message];
    va_list args;
    va_start(args, format);
    vsnprintf(text, sizeof text, format, args);
    va_end(args);
    make_printable(text);
    report->notice(report->context, text);
}

int lb_within(lb_report *report, int status, const char *place) {
    if (status != LB_OK) {
        const lb_report inner = *report;
        lb_describe(report, "%.200s: %s", place, inner.message);
    }
    return status;
}
