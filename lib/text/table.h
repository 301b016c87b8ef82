/* Users' tables of numbers, in whatever form a person, a spreadsheet or a program saved them. A line that
 * might be data is never dropped, and one that might not be is never taken for data. */
#ifndef LB_TEXT_TABLE_H
#define LB_TEXT_TABLE_H

#include <math.h>

#include "base/buffer.h"
#include "text/table_form.h"

/* Start from {0}. */
typedef struct {
    lb_doubles numbers; /* rows of form->columns */
    size_t rows;
    const lb_table_form *form;
    size_t place[LB_TABLE_MAX_COLUMNS]; /* of each column in the file, or SIZE_MAX */
    bool has_unit;                      /* the header says degrees or radians */
    lb_buffer comments;                 /* the first few, one to a line, without their # */
} lb_table;

void lb_table_free(lb_table *table);

/* Messages name the line. */
int lb_table_parse(const char *bytes, size_t size, lb_table_forms forms, lb_table *table,
                   lb_report *report) LB_MUST_USE;
int lb_table_read(const char *path, lb_table_forms forms, lb_table *table, lb_report *report) LB_MUST_USE;

static inline const double *lb_table_at(const lb_table *table, size_t row) {
    return table->numbers.item + row * table->form->columns;
}

/* An optional value, or 0 if it is not given. */
static inline double lb_table_or_zero(const double *row, size_t column) {
    return isnan(row[column]) ? 0 : row[column];
}

static inline bool lb_table_has(const lb_table *table, size_t column) {
    return table->place[column] != SIZE_MAX;
}

/* Appends the value of each comment "key: value" as a line. False if there is none. */
bool lb_table_note(const lb_table *table, const char *key, lb_buffer *values);

#endif
