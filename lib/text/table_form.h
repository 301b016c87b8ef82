/* What a reader expects of a table. */
#ifndef LB_TEXT_TABLE_FORM_H
#define LB_TEXT_TABLE_FORM_H

#include <stdbool.h>
#include <stddef.h>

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

#endif
