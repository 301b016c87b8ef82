/* The fields of one line of a user's table. */
#ifndef LB_TEXT_FIELDS_H
#define LB_TEXT_FIELDS_H

#include "base/buffer.h"

enum { LB_MOST_FIELDS = 256 };

/* The separators that are tried, in this order. A blank stands for any run of blanks and tabs. */
#define LB_SEPARATORS ";\t,| "

/* Start from {0}. LB_OWNED frees it. */
typedef struct {
    lb_buffer copy;
    char *field[LB_MOST_FIELDS];
    size_t count;       /* up to the last that is not empty */
    size_t with_blanks; /* with the empty ones after it */
} lb_fields;

/* Splits outside quotes, and drops quotes, braces, and a bar that only opens the line. */
void lb_fields_split(lb_fields *fields, const char *line, char separator);

/* How many of them pass lb_cell_looks_numeric. */
size_t lb_fields_numeric(const lb_fields *fields);

/* Rewrites a nested list, {{1, 2}, {3, 4}} or [[1, 2], [3, 4]], with one row to a line. Other text is left.
 */
void lb_unfold_nested_list(char *text);

#endif
