/* What a tool expects of a user's table. docs/formats.md gives the rules, under "Any table". */
#ifndef LB_TABLE_FORM_H
#define LB_TABLE_FORM_H

#include <stdbool.h>
#include <stddef.h>

/* One set of columns that a table may have. Each list holds names of quantities, with blanks between them. */
typedef struct {
    const char *required;
    const char *optional;  /* these may be absent or empty, and are then NaN */
    const char *parted_by; /* a change in one of these starts another thing: a loop, or a curve */
    int rank;              /* of two forms that fit, the lower is taken; two equal ones must agree */
    bool or_degrees;       /* angles with no unit are in degrees, if they are too large for radians */

    /* If it is set, it puts a row in the terms of the reader's first form. It returns NULL, or the fault. */
    const char *(*settle)(double *row);
    /* If it is set, it knows the form by a row with no names, so that the first column is no index. */
    bool (*resembles)(const double *row);

    const char *advice; /* if it is set, the form is one that is given by mistake, and is refused with this */
} lb_table_form;

/* With no names, a table has the first form's required columns in their order. */
typedef struct {
    const lb_table_form *form;
    size_t count;
    const char *columns;       /* the text of --columns, or NULL */
    const char *without_names; /* if it is set, a table that no names fit is refused with this */
    bool allows_parts;
    bool allows_gaps; /* a cell may be empty, infinite or NaN */
} lb_table_reader;

#endif
