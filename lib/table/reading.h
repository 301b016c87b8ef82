/* The ways in which a table's columns fit a reader's forms. */
#ifndef LB_TABLE_READING_H
#define LB_TABLE_READING_H

#include "table/columns.h"

enum { LB_MOST_COLUMNS = 32, LB_MOST_READINGS = 6 };

/* A quantity of the form, and where it is found. */
typedef struct {
    char quantity[LB_NAME_SIZE];
    size_t place; /* SIZE_MAX if it is absent */
    lb_claim claim;
    double factor; /* to the quantity's own unit, after any logarithm is undone */
    unsigned traits;
    bool by_user, unit_by_user;
} lb_column_reading;

/* The required columns come first, then the optional ones, and then those that part the table. */
typedef struct {
    const lb_table_form *form;
    size_t required, values, count;
    lb_column_reading column[LB_MOST_COLUMNS];
    bool by_position;
} lb_table_reading;

typedef struct {
    lb_table_reading item[LB_MOST_READINGS];
    size_t count;
} lb_table_readings;

/* The best readings by the names and by --columns. There may be none. */
int lb_readings_by_name(const lb_table_header *header, const lb_table_reader *reader,
                        lb_table_readings *readings, lb_report *report) LB_MUST_USE;

/* The form's first `count` quantities, in these places. */
lb_table_reading lb_reading_by_position(const lb_table_header *header, const lb_table_form *form,
                                        const size_t *place, size_t count);

/* Sets each column's factor, or refuses its unit. */
int lb_reading_settle_units(lb_table_reading *reading, const lb_table_header *header,
                            lb_report *report) LB_MUST_USE;

/* As --columns takes it. */
void lb_reading_print(const lb_table_reading *reading, lb_buffer *text);

#endif
