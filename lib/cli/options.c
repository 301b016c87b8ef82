/* The values of a call's options. */
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "base/number.h"
#include "cli/tool.h"
#include "stream/columns.h"

const char *lb_option_text(const lb_call *call, const char *name) {
    for (size_t i = 0; i < call->given.count; i++)
        if (!strcmp(call->given.item[i].name, name))
            return call->given.item[i].value;
    return NULL;
}

int lb_about_option(const char *name, int status, lb_report *report) {
    char place[40];
    snprintf(place, sizeof place, "--%s", name);
    return lb_within(report, status, place);
}

int lb_option_number(const lb_call *call, const char *name, double *value, lb_report *report) {
    const char *text = lb_option_text(call, name);
    return text ? lb_about_option(name, lb_number_parse(text, value, report), report) : LB_OK;
}

int lb_option_numbers(const lb_call *call, const char *name, double *values, size_t count,
                      lb_report *report) {
    const char *text = lb_option_text(call, name);
    return text ? lb_about_option(name, lb_numbers_parse(text, values, count, report), report) : LB_OK;
}

int lb_option_integer(const lb_call *call, const char *name, int64_t low, int64_t high, int64_t *value,
                      lb_report *report) {
    const char *text = lb_option_text(call, name);
    return text ? lb_about_option(name, lb_integer_parse(text, low, high, value, report), report) : LB_OK;
}

int lb_option_column(const lb_call *call, int *column, lb_report *report) {
    const char *name = lb_option_text(call, "column");
    *column = name ? lb_column_find(name) : LB_POWER;
    if (*column < LB_POWER || *column >= LB_POWER_ERR)
        return LB_REFUSE(report, "--column: '%.40s' is none of power, ldot_x, ldot_y, ldot_z, Q, U, V", name);
    return LB_OK;
}

/* The n-th of the names that was given, or NULL. */
static const char *nth_given(const lb_call *call, const char *names, size_t n) {
    for (size_t size; *names; names += size + (names[size] != 0)) {
        size = strcspn(names, " ");
        for (const lb_given *g = call->given.item; g && g < call->given.item + call->given.count; g++)
            if (strlen(g->name) == size && !strncmp(g->name, names, size)) {
                if (n-- == 0)
                    return g->name;
                break;
            }
    }

    return NULL;
}

size_t lb_options_given(const lb_call *call, const char *names) {
    size_t count = 0;
    while (nth_given(call, names, count))
        count++;
    return count;
}

int lb_options_exclusive(const lb_call *call, const char *names, lb_report *report) {
    const char *second = nth_given(call, names, 1);
    return second ? LB_REFUSE(report, "--%s and --%s do not go together", nth_given(call, names, 0), second)
                  : LB_OK;
}

int lb_options_need(const lb_call *call, const char *names, bool satisfied, const char *what,
                    lb_report *report) {
    const char *first = nth_given(call, names, 0);
    return first && !satisfied ? LB_REFUSE(report, "--%s goes only with %s", first, what) : LB_OK;
}

int lb_call_input(const lb_call *call, const char **path, lb_report *report) {
    *path = call->words.count ? call->words.item[0] : NULL;
    return call->words.count > 1
               ? LB_REFUSE(report, "it reads one file, and '%.100s' is a second", call->words.item[1])
               : LB_OK;
}

bool lb_call_wants_text(const lb_call *call) {
    return lb_option_text(call, "text") ||
           ((!call->output || !strcmp(call->output, "-")) && isatty(STDOUT_FILENO));
}
