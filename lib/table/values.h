/* A user's table, once it is read. */
#ifndef LB_TABLE_VALUES_H
#define LB_TABLE_VALUES_H

#include "table/reading.h"

/* The text of a column that parts the table, from this row on. */
typedef struct {
    size_t row, offset; /* the second is its place in `label_text` */
    size_t part;        /* the same text has the same number, from 0 in the order of their first rows */
} lb_table_label;

/* Start from {0}. */
typedef struct {
    lb_doubles numbers; /* rows of reading.values, each in its quantity's own unit */
    LB_LIST(uint32_t) line;
    size_t rows;
    lb_table_reading reading;

    LB_LIST(lb_table_label) labels; /* empty if the table is of one thing */
    lb_buffer label_text;

    lb_buffer inferred; /* what was not plain from the table, in one line; empty if all was */
    lb_buffer comments; /* the first few, one to a line, without their marks */
} lb_table;

static inline const double *lb_table_at(const lb_table *table, size_t row) {
    return table->numbers.item + row * table->reading.values;
}

static inline bool lb_table_has(const lb_table *table, size_t column) {
    return table->reading.column[column].place != SIZE_MAX;
}

/* An optional value, or 0 if it is not given. */
static inline double lb_table_or_zero(const double *row, size_t column) {
    return isnan(row[column]) ? 0 : row[column];
}

static inline const char *lb_label_text(const lb_table *table, const lb_table_label *label) {
    return table->label_text.data + label->offset;
}

#endif
