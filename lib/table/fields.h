/* The fields of one line of a user's table. */
#ifndef LB_TABLE_FIELDS_H
#define LB_TABLE_FIELDS_H

#include "base/buffer.h"

enum { LB_MOST_FIELDS = 256 };

/* The separators that are tried, in this order. A blank stands for any run of blanks and tabs. */
#define LB_SEPARATORS ";\t,|& "

/* Start from {0}. LB_OWNED frees it. */
typedef struct {
    lb_buffer copy;
    char *field[LB_MOST_FIELDS];
    size_t count;       /* up to the last that is not empty */
    size_t with_blanks; /* with the empty ones after it */
} lb_fields;

/* Splits `size` bytes outside quotes. It drops quotes, braces, and a bar that only opens the line. */
void lb_fields_split(lb_fields *fields, const char *line, size_t size, char separator);

static inline const char *lb_field(const lb_fields *fields, size_t place) {
    return place < fields->count ? fields->field[place] : "";
}

#endif
