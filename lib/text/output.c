#include "text/output.h"

#include <errno.h>
#include <fcntl.h>
#include <stdatomic.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

/* The names of the temporary files that exist now. A tool has a few at most; any more go unlisted. */
static _Atomic(const char *) temporary_files[16];

static void replace_listed(const char *old, const char *new) {
    for (size_t i = 0; i < LB_COUNT(temporary_files); i++)
        if (atomic_compare_exchange_strong(&temporary_files[i], &(const char *){old}, new))
            return;
}

void lb_remove_temporary_files(void) {
    for (size_t i = 0; i < LB_COUNT(temporary_files); i++) {
        const char *name = atomic_load(&temporary_files[i]);
        if (name)
            unlink(name);
    }
}

static int cannot_write(const lb_output *output, lb_report *report) {
    return LB_FAIL(report, "cannot write %.300s: %s", output->name, strerror(errno));
}

bool lb_write_all(int fd, int64_t offset, const void *bytes, size_t size) {
    for (size_t done = 0; done < size;) {
        const char *from = (const char *)bytes + done;
        const ssize_t count =
            offset < 0 ? write(fd, from, size - done) : pwrite(fd, from, size - done, offset + (int64_t)done);
        if (count < 0 && errno != EINTR)
            return false;
        done += count > 0 ? (size_t)count : 0;
    }

    return true;
}

int lb_scratch_file(int *fd, lb_report *report) {
    const char *directory = getenv("TMPDIR");
    LB_OWNED lb_buffer path = {0};
    lb_buffer_print(&path, "%s/loopbeam.XXXXXX", directory && *directory ? directory : "/tmp");
    if (path.failed)
        return LB_NO_MEMORY(report);
    if ((*fd = mkstemp(path.data)) < 0)
        return LB_FAIL(report, "cannot make the scratch file %.300s: %s", path.data, strerror(errno));

    unlink(path.data);
    return LB_OK;
}

static int open_temporary(lb_output *output, const char *path, const struct stat *old, lb_report *report) {
    if (old && access(path, W_OK) != 0)
        return cannot_write(output, report);

    output->target = old ? realpath(path, NULL) : strdup(path); /* through a link, its file is replaced */
    if (!output->target)
        return cannot_write(output, report);

    const char *slash = strrchr(output->target, '/');
    lb_buffer name = {0};
    lb_buffer_print(&name, "%.*s.", slash ? (int)(slash + 1 - output->target) : 0, output->target);
    output->fd = name.failed || access("/proc/self/fd", F_OK) != 0
                     ? -1
                     : open(name.data, O_TMPFILE | O_RDWR | O_CLOEXEC, 0666);
    lb_buffer_print(&name, "loopbeam-%ld-%lx.part", (long)getpid(), (unsigned long)(uintptr_t)output);
    output->temporary = name.data;
    if (name.failed)
        return LB_NO_MEMORY(report);

    replace_listed(NULL, output->temporary);
    if (output->fd < 0) { /* the file system has no nameless files */
        output->fd = open(name.data, O_CREAT | O_EXCL | O_RDWR | O_CLOEXEC, 0666);
        output->named = output->fd >= 0;
    }

    if (output->fd < 0)
        return cannot_write(output, report);

    if (old)
        (void)fchmod(output->fd, old->st_mode & 0777);
    return LB_OK;
}

int lb_output_open(lb_output *output, const char *path, bool seekable, lb_report *report) {
    const bool standard = !path || !strcmp(path, "-") || !strcmp(path, "/dev/stdout");
    *output =
        (lb_output){.name = standard ? "to standard output" : path, .fd = -1, .final_fd = -1, .open = true};
    struct stat old;

    const bool exists = !standard && stat(path, &old) == 0;
    if (!standard && !*path)
        return LB_REFUSE(report, "the output file's name is empty");
    if (!standard && (!exists || (S_ISREG(old.st_mode) && strncmp(path, "/dev/fd/", 8) != 0)))
        return open_temporary(output, path, exists ? &old : NULL, report);

    output->fd = standard ? dup(STDOUT_FILENO) : open(path, O_WRONLY | O_CLOEXEC);
    if (output->fd < 0)
        return cannot_write(output, report);

    (void)fcntl(output->fd, F_SETPIPE_SZ, 1 << 20); /* lets a pipe hold a few blocks; harmless if refused */
    if (!seekable)
        return LB_OK;

    output->final_fd = output->fd;
    output->fd = -1;
    return lb_scratch_file(&output->fd, report);
}

int lb_output_patch(lb_output *output, int64_t offset, const void *bytes, size_t size, lb_report *report) {
    return lb_write_all(output->fd, offset, bytes, size) ? LB_OK : cannot_write(output, report);
}

int lb_output_write(lb_output *output, const void *bytes, size_t size, lb_report *report) {
    return lb_output_patch(output, -1, bytes, size, report);
}

int lb_output_flush(lb_output *output, lb_buffer *buffer, lb_report *report) {
    const size_t size = buffer->size;
    buffer->size = 0;
    return buffer->failed ? LB_NO_MEMORY(report) : lb_output_write(output, buffer->data, size, report);
}

static bool copy_out(const lb_output *output) {
    char bytes[1 << 16];
    ssize_t count;
    for (int64_t at = 0; (count = pread(output->fd, bytes, sizeof bytes, at)) > 0; at += count)
        if (!lb_write_all(output->final_fd, -1, bytes, (size_t)count))
            return false;
    return count == 0;
}

int lb_output_commit(lb_output *output, lb_report *report) {
    if (output->final_fd >= 0 && !copy_out(output))
        return cannot_write(output, report);

    if (output->target && !output->named) {
        char self[40];
        snprintf(self, sizeof self, "/proc/self/fd/%d", output->fd);
        if (linkat(AT_FDCWD, self, AT_FDCWD, output->temporary, AT_SYMLINK_FOLLOW) != 0)
            return cannot_write(output, report);
        output->named = true;
    }

    const int closed = close(output->fd);
    output->fd = -1;
    if (closed != 0 || (output->target && rename(output->temporary, output->target) != 0))
        return cannot_write(output, report);

    output->named = false;
    return LB_OK;
}

void lb_output_close(lb_output *output) {
    if (output->open && output->fd >= 0)
        close(output->fd);
    if (output->open && output->final_fd >= 0)
        close(output->final_fd);
    if (output->named)
        unlink(output->temporary);

    if (output->temporary)
        replace_listed(output->temporary, NULL);
    free(output->target);
    free(output->temporary);
    *output = (lb_output){0};
}

int lb_output_save(const char *path, lb_buffer *buffer, lb_report *report) {
    LB_SCOPED(lb_output_close) lb_output output = {0};
    LB_TRY(lb_output_open(&output, path, false, report));
    LB_TRY(lb_output_flush(&output, buffer, report));
    return lb_output_commit(&output, report);
}

int lb_output_save_in(const char *directory, const char *name, lb_buffer *buffer, lb_report *report) {
    LB_OWNED lb_buffer path = {0};
    lb_buffer_print(&path, "%s/%s", directory, name);
    return path.failed ? LB_NO_MEMORY(report) : lb_output_save(path.data, buffer, report);
}

bool lb_is_named_fits(const char *path) {
    const char *ending = path ? strrchr(path, '.') : NULL;
    return ending &&
           (!strcasecmp(ending, ".fits") || !strcasecmp(ending, ".fit") || !strcasecmp(ending, ".fts"));
}

int lb_make_directory(const char *path, lb_report *report) {
    LB_OWNED char *partial = strdup(path);
    if (!partial)
        return LB_NO_MEMORY(report);

    for (char *slash = strchr(partial + (*partial == '/'), '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = 0;
        mkdir(partial, 0777); /* a failure that matters shows at the end */
        *slash = '/';
    }

    struct stat status;
    if (mkdir(path, 0777) != 0 && errno != EEXIST)
        return LB_FAIL(report, "cannot make the directory %.300s: %s", path, strerror(errno));
    if (stat(path, &status) != 0 || !S_ISDIR(status.st_mode))
        return LB_REFUSE(report, "%.300s is not a directory", path);
    return LB_OK;
}
