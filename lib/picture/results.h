/* Our own tables of results, however they have been saved since. Each is known by its columns, since its
 * comments may be lost. */
#ifndef LB_PICTURE_RESULTS_H
#define LB_PICTURE_RESULTS_H

#include "text/user_table.h"

typedef enum {
    LB_RESULT_SPECTRUM,
    LB_RESULT_SCAN,
    LB_RESULT_BINS,
    LB_RESULT_WAVEFORM,
    LB_RESULT_AMPLITUDES,
    LB_RESULT_BACKGROUND,
    LB_RESULT_SNAPSHOT,
    LB_RESULT_SNR_BINS,
    LB_RESULT_CENSUS,
    LB_RESULT_BACKGROUND_SNR,
    LB_RESULT_EVOLUTION,
    LB_RESULT_TOTALS,
    LB_RESULT_KINDS
} lb_result_kind;

/* Start from {0}. */
typedef struct {
    lb_table table;
    lb_result_kind kind;
    bool cumulative, physical; /* its rows are running sums; its units are seconds and hertz */
    lb_buffer history;
    const char *column; /* the user's choice for a history, a scan or an ensemble; or NULL */
} lb_result_table;

void lb_result_table_free(lb_result_table *result);

int lb_result_table_read(const char *path, const char *columns, const char *column, lb_result_table *result,
                         lb_report *report) LB_MUST_USE;

/* As the first line of such a table has it. */
const char *lb_result_kind_name(const lb_result_table *result);

/* The second is 0 if the table has no such column. */
bool lb_result_has(const lb_result_table *result, const char *name);
double lb_result_value(const lb_result_table *result, size_t row, const char *name);

/* A column, or else the size of the vector of that name, and its error. */
double lb_result_quantity(const lb_result_table *result, size_t row, const char *name, double *error);

/* Prints the columns that we know, in clean form. */
int lb_result_table_print(const lb_result_table *result, const char *path, bool bare,
                          lb_report *report) LB_MUST_USE;

#endif
