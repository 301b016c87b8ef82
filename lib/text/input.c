#include "text/input.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/limits.h"
#include "base/vec.h"

enum { GULP = 1 << 16 };

int lb_input_open(lb_input *input, const char *path, lb_report *report) {
    if (!path || !strcmp(path, "-")) {
        *input = (lb_input){.name = "standard input", .fd = STDIN_FILENO};
        return LB_OK;
    }

    const int fd = open(path, O_RDONLY | O_CLOEXEC);
    if (fd < 0)
        return LB_REFUSE(report, "cannot open %.300s: %s", path, strerror(errno));

    *input = (lb_input){.path = path, .name = path, .fd = fd};
    struct stat status;
    return fstat(fd, &status) == 0 && S_ISDIR(status.st_mode)
               ? LB_REFUSE(report, "%.300s is a directory", path)
               : LB_OK;
}

void lb_input_close(lb_input *input) {
    if (input->path)
        close(input->fd);
    free(input->ahead.data);
    *input = (lb_input){0};
}

int lb_input_peek(lb_input *input, size_t size, char **bytes, size_t *got, lb_report *report) {
    lb_buffer *b = &input->ahead;
    if (b->size - input->at < size && input->at) {
        b->size -= input->at;
        memmove(b->data, b->data + input->at, b->size);
        input->at = 0;
    }

    while (!b->data || (b->size - input->at < size && !input->ended)) {
        const size_t missing = size - b->size;
        const size_t most = b->size + 16 * (size_t)GULP;
        const size_t gulp = lb_fewer(missing, most) + (size < GULP ? GULP : 64);
        if (!lb_grow(&b->data, &b->capacity, b->size + gulp + 1, 1))
            return LB_NO_MEMORY(report);

        const ssize_t count = read(input->fd, b->data + b->size, gulp);
        if (count < 0 && errno != EINTR)
            return LB_FAIL(report, "cannot read: %s", strerror(errno));

        input->ended = count == 0;
        b->size += count > 0 ? (size_t)count : 0;
    }

    *bytes = b->data + input->at;
    *got = b->size - input->at < size ? b->size - input->at : size;
    return LB_OK;
}

int lb_input_line(lb_input *input, char **line, size_t *size, lb_report *report) {
    for (size_t searched = 0;;) {
        const size_t held = input->ahead.size - input->at;
        const size_t wanted = held > searched ? held : searched + 1;
        LB_TRY(lb_input_peek(input, wanted, line, size, report));

        const char *end = memchr(*line + searched, '\n', *size - searched);
        searched = end ? (size_t)(end - *line) + 1 : *size;
        if (searched > LB_MAX_LINE)
            return LB_REFUSE(report, "a line is longer than the limit of %d bytes", LB_MAX_LINE);

        if (end || *size < wanted) {
            lb_input_skip(input, *size = searched);
            return LB_OK;
        }
    }
}

int lb_input_all(lb_input *input, char **bytes, size_t *size, lb_report *report) {
    struct stat status;
    const bool known_large = fstat(input->fd, &status) == 0 && status.st_size > LB_MAX_FILE;
    if (!known_large)
        LB_TRY(lb_input_peek(input, (size_t)LB_MAX_FILE + 1, bytes, size, report));

    if (known_large || *size > LB_MAX_FILE)
        return LB_REFUSE(report, "it is larger than the limit of %d MB", LB_MAX_FILE >> 20);

    lb_input_skip(input, *size);
    return LB_OK;
}
