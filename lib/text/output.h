/* Output that appears whole or not at all. A file is written with no name, or a temporary one, and
 * renamed at the end; so a failure or a kill leaves an older file as it was. */
#ifndef LB_OUTPUT_H
#define LB_OUTPUT_H

#include "base/buffer.h"

/* Start from {0}. */
typedef struct {
    const char *name;
    char *target, *temporary; /* NULL when writing straight to a pipe, terminal or device */
    int fd;                   /* where writes go */
    int final_fd;             /* where they are copied at the end, or -1 */
    bool open, named;
} lb_output;

/* NULL or "-" is standard output. A `seekable` output accepts lb_output_patch. */
int lb_output_open(lb_output *output, const char *path, bool seekable, lb_report *report) LB_MUST_USE;
int lb_output_write(lb_output *output, const void *bytes, size_t size, lb_report *report) LB_MUST_USE;
int lb_output_patch(lb_output *output, int64_t offset, const void *bytes, size_t size,
                    lb_report *report) LB_MUST_USE;
/* Writes the buffer and empties it. */
int lb_output_flush(lb_output *output, lb_buffer *buffer, lb_report *report) LB_MUST_USE;
int lb_output_commit(lb_output *output, lb_report *report) LB_MUST_USE;
/* Discards whatever was not committed. */
void lb_output_close(lb_output *output);

/* Opens, writes and commits. */
int lb_output_save(const char *path, lb_buffer *buffer, lb_report *report) LB_MUST_USE;
int lb_output_save_in(const char *directory, const char *name, lb_buffer *buffer,
                      lb_report *report) LB_MUST_USE;

/* True for a name that ends in .fits, .fit or .fts. It may be NULL. */
bool lb_is_named_fits(const char *path);

/* Removes the temporary files that have names, as on NFS. It is safe in a signal's handler. */
void lb_remove_temporary_files(void);

/* Makes the directory and its parents, if they are not there. */
int lb_make_directory(const char *path, lb_report *report) LB_MUST_USE;

/* A file with no name in $TMPDIR, which is gone once *fd is closed. */
int lb_scratch_file(int *fd, lb_report *report) LB_MUST_USE;
/* At the file's own position if `offset` is negative. False with errno set. */
bool lb_write_all(int fd, int64_t offset, const void *bytes, size_t size) LB_MUST_USE;

#endif
