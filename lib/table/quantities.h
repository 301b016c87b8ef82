/* The quantities that a table may hold, and the names by which they go. */
#ifndef LB_TABLE_QUANTITIES_H
#define LB_TABLE_QUANTITIES_H

#include <stddef.h>

enum {
    LB_ANY_SCALE = 1, /* only its ratios to the other such columns count */
    LB_COUNTS = 2,    /* whole numbers, which an index may be taken for */
    LB_MAY_BE_INFINITE = 4,
    LB_KNOWN_BY_UNIT = 8, /* no other quantity has its unit */
    LB_TIMES_H2 = 16      /* it is multiplied by h^2 as it is read */
};

typedef struct {
    const char *names; /* with | between them; the first is the one that forms and messages use */
    const char *unit;  /* in which it is handed on */
    unsigned traits;
} lb_table_quantity;

extern const lb_table_quantity lb_table_quantities[];
extern const size_t lb_table_quantity_count;

#endif
