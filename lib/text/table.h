/* Users' tables of numbers, in whatever form a person or a spreadsheet saved them. */
#ifndef LB_TABLE_H
#define LB_TABLE_H

#include "base/buffer.h"

enum { LB_TABLE_MAX_COLUMNS = 7 };

typedef struct {
    size_t columns;
    const char
        *name[LB_TABLE_MAX_COLUMNS]; /* a header row with all these names picks and orders the columns */
    bool angles;                     /* "deg" in that row then means degrees */
    /* Optional: NULL if the row is good, or else what is wrong with it. */
    const char *(*check)(const double *row);
} lb_table_form;

/* Appends the rows' numbers. Messages name the line. */
int lb_table_parse(const char *bytes, size_t size, const lb_table_form *form, lb_doubles *numbers,
                   lb_report *report) LB_MUST_USE;
int lb_table_read(const char *path, const lb_table_form *form, lb_doubles *numbers,
                  lb_report *report) LB_MUST_USE;

#endif
