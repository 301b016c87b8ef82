/* Growing arrays and text. */
#ifndef LB_BUFFER_H
#define LB_BUFFER_H

#include <stdbool.h>

#include "base/report.h"

/* Makes room for `count` items in the array that `address` points to. False: out of memory, and
 * the array is as it was. */
bool lb_grow(void *address, size_t *capacity, size_t count, size_t item_size) LB_MUST_USE;

#define LB_LIST(type)                                                                                        \
    struct {                                                                                                 \
        type *item;                                                                                          \
        size_t count, capacity;                                                                              \
    }
#define LB_RESERVE(list, n)                                                                                  \
    (((list)->item && (n) <= (list)->capacity) ||                                                            \
     lb_grow(&(list)->item, &(list)->capacity, (n), sizeof(__typeof__(*(list)->item))))
#define LB_PUSH(list, value)                                                                                 \
    (LB_RESERVE(list, (list)->count + 1) && ((list)->item[(list)->count++] = (value), true))

/* A list's first member is its array, so LB_OWNED frees a list as well. */
typedef LB_LIST(double) lb_doubles;

/* Bytes with a NUL kept after them. Start from {0}. A failed allocation sets `failed` and makes
 * further additions do nothing, so one check at the end is enough. LB_OWNED frees it. */
typedef struct {
    char *data;
    size_t size, capacity;
    bool failed;
} lb_buffer;

void lb_buffer_add(lb_buffer *buffer, const void *bytes, size_t size);
void lb_buffer_print(lb_buffer *buffer, const char *format, ...) LB_PRINTF(2, 3);
/* The shortest of 15, 16 and 17 digits that reads back as the same double. */
void lb_buffer_number(lb_buffer *buffer, double value);
/* `count` numbers with `separator` between them. */
void lb_buffer_numbers(lb_buffer *buffer, const double *values, size_t count, char separator);
/* A word as a shell would need it typed, in printable ASCII. */
void lb_buffer_word(lb_buffer *buffer, const char *word);
const char *lb_buffer_text(const lb_buffer *buffer);

/* Copies `size` bytes from *next, and moves it on. False if fewer lie before `end`. */
bool lb_take_bytes(const char **next, const char *end, void *into, size_t size) LB_MUST_USE;

/* Cuts the text at the next `separator` and returns the part before it; NULL once it is used up. */
char *lb_cut(char **text, char separator);
char *lb_trim(char *text);

#endif
