/* Buffered reading from a file or standard input, with a peek. */
#ifndef LB_INPUT_H
#define LB_INPUT_H

#include "base/buffer.h"

/* Start from {0}. */
typedef struct {
    const char *path; /* NULL for standard input */
    const char *name; /* for messages */
    int fd;
    bool ended;
    lb_buffer ahead; /* read, and not yet handed out from `at` on */
    size_t at;
} lb_input;

/* NULL or "-" is standard input. */
int lb_input_open(lb_input *input, const char *path, lb_report *report) LB_MUST_USE;
void lb_input_close(lb_input *input);

/* Points at the next `size` bytes, or at all that are left; valid until the next call. Memory grows
 * with the bytes that arrive, never with `size` itself. */
int lb_input_peek(lb_input *input, size_t size, char **bytes, size_t *got, lb_report *report) LB_MUST_USE;
static inline void lb_input_skip(lb_input *input, size_t size) {
    input->at += size;
}

/* The next line, with its newline; *size is 0 at the end. A last line may lack the newline. */
int lb_input_line(lb_input *input, char **line, size_t *size, lb_report *report) LB_MUST_USE;

/* All that is left, up to LB_MAX_FILE. */
int lb_input_all(lb_input *input, char **bytes, size_t *size, lb_report *report) LB_MUST_USE;

#endif
