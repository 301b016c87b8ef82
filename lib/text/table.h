/* Users' tables of numbers, in whatever form a person, a spreadsheet or a program saved them. A line that
 * might be data is never dropped, and one that might not be is never taken for data. */
#ifndef LB_TEXT_TABLE_H
#define LB_TEXT_TABLE_H

#include <math.h>

#include "base/buffer.h"

enum { LB_TABLE_MAX_COLUMNS = 18 };

/* A set of columns that a table may have. */
typedef struct {
    size_t columns;
    /* A header with these names picks and orders the columns. Other spellings follow a name after |. */
    const char *name[LB_TABLE_MAX_COLUMNS];
    size_t optional; /* so many of the last may be absent or empty, and are then NaN */
    unsigned
        angles;  /* a bit for each column that is an angle; it comes in radians, whatever the table's unit */
    bool counts; /* the first column holds whole numbers, as an index does */
    bool open_ended; /* the second column may be infinite */
    /* If it is set: NULL for a good row, or else what is wrong with it. */
    const char *(*check)(const double *row);
    /* If it is set, the form is one that is given by mistake, and this is the advice to refuse it with. */
    const char *advice;
} lb_table_form;

/* A header chooses among the forms. With none, the table has the first form's required columns in their
 * order, unless it `needs_header`. */
typedef struct {
    const lb_table_form *form;
    size_t count;
    bool needs_header;
} lb_table_forms;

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
