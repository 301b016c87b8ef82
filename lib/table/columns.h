/* What a table's header says of its columns. */
#ifndef LB_TABLE_COLUMNS_H
#define LB_TABLE_COLUMNS_H

#include "table/lines.h"
#include "table/names.h"

typedef struct {
    char name[LB_NAME_SIZE];
    char unit[LB_NAME_SIZE];        /* from a row of units, or from ECSV or FITS */
    char stated_unit[LB_NAME_SIZE]; /* by a line such as "f in mHz"; any other unit beats it */
} lb_table_column;

/* Start from {0}. */
typedef struct {
    size_t count;
    lb_table_column column[LB_MOST_FIELDS];
    const lb_table_line *names_line; /* or NULL */
    size_t known;                    /* how many of the names the reader knows */
    bool indexed, wrapped;           /* the first field counts the rows; a row spans several lines */

    char unit_of_angles[LB_NAME_SIZE]; /* by a line such as "angles in degrees" */
    const lb_table_line *count_line;   /* it gives the number of rows; or NULL */
    double hubble;                     /* h, or 0 if it is not stated */
} lb_table_header;

#endif
