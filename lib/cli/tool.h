/* What every tool shares: one table of options drives its parsing, help, man page and completion. */
#ifndef LB_TOOL_H
#define LB_TOOL_H

#include "base/buffer.h"

enum {
    LB_UNRECORDED = 1, /* does not change the result, so it is left out of the history */
    LB_REPEATABLE = 2
};

/* A name of NULL ends the table. Every tool also has --output, --threads, --help and --version. */
typedef struct {
    const char *name, *argument, *help; /* `argument` is NULL for a switch */
    unsigned traits;
} lb_option;

/* For every tool that prints a table. */
#define LB_BARE_OPTION                                                                                       \
    { "bare", NULL, "put the columns' names in a comment, for numpy.loadtxt, gwpy and PyCBC", LB_UNRECORDED }

/* For every tool that reads a user's table or map. */
#define LB_COLUMNS_OPTION                                                                                    \
    { "columns", "LIST", "which column is which, by name or number, with any unit: theta=2,phi=LON[deg]", 0 }

#define LB_MAP_COLUMNS_OPTION                                                                                \
    { "columns", "LIST", "which column of another program's map is which: power=SIGNAL[deg-2],pixel=1", 0 }

typedef struct lb_call lb_call;

typedef struct {
    const char *name, *usage, *summary, *description, *examples;
    const lb_option *options;
    bool records_words; /* its words are parameters, and not files to read */
    int (*run)(const lb_call *call, lb_report *report);
    const char *needs_no_input; /* the option with which it reads nothing, or NULL */
} lb_tool;

typedef struct {
    const char *name, *value;
} lb_given;

struct lb_call {
    const lb_tool *tool;
    LB_LIST(lb_given) given;
    LB_LIST(char *) words;
    lb_buffer command; /* for the history */
    const char *output;
    int threads;
};

/* Parses, runs, prints any message, and returns the exit status. */
int lb_tool_main(const lb_tool *tool, int argc, char **argv);

/* The option's value, "" for a switch, or NULL if it was not given. */
const char *lb_option_text(const lb_call *call, const char *name);
/* These readers of options leave *value alone if the option was not given. */
int lb_option_number(const lb_call *call, const char *name, double *value, lb_report *report) LB_MUST_USE;
int lb_option_numbers(const lb_call *call, const char *name, double *values, size_t count,
                      lb_report *report) LB_MUST_USE;
int lb_option_integer(const lb_call *call, const char *name, int64_t low, int64_t high, int64_t *value,
                      lb_report *report) LB_MUST_USE;
/* A column of flux, by --column. */
int lb_option_column(const lb_call *call, int *column, lb_report *report) LB_MUST_USE;
/* Puts the option's name before the message of a failure. */
int lb_about_option(const char *name, int status, lb_report *report) LB_MUST_USE;

/* `names` are separated by blanks. */
size_t lb_options_given(const lb_call *call, const char *names);
int lb_options_exclusive(const lb_call *call, const char *names, lb_report *report) LB_MUST_USE;
int lb_options_need(const lb_call *call, const char *names, bool satisfied, const char *what,
                    lb_report *report) LB_MUST_USE;

/* The one file named, or NULL for standard input. */
int lb_call_input(const lb_call *call, const char **path, lb_report *report) LB_MUST_USE;
/* True with --text, or on a terminal. */
bool lb_call_wants_text(const lb_call *call);

extern const lb_option lb_common_options[];
void lb_print_help(const lb_tool *tool, lb_buffer *text);

#endif
