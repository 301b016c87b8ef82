/* For LD_PRELOAD. Two habits of NFS: no O_TMPFILE; and removing a file that the parent has open leaves a .nfs
 * file. */
#include <errno.h>
#include <fcntl.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): libc's names are reserved */
int unlinkat(int directory, const char *name, int flags) {
    struct stat file;
    struct stat held;
    char path[64];
    for (int fd = 3; !flags && fd < 64 && !fstatat(directory, name, &file, AT_SYMLINK_NOFOLLOW); fd++) {
        snprintf(path, sizeof path, "/proc/%d/fd/%d", getppid(), fd);
        if (!stat(path, &held) && held.st_ino == file.st_ino && held.st_dev == file.st_dev)
            return strncmp(name, ".nfs", 4) ? renameat(directory, name, directory, ".nfs0001")
                                            : (errno = EBUSY, -1);
    }
    return syscall(SYS_unlinkat, directory, name, flags);
}

int open(const char *name, int flags, ...) {
    va_list rest;
    va_start(rest, flags);
    const int mode = va_arg(rest, int);
    va_end(rest);
    return (flags & O_TMPFILE) == O_TMPFILE ? (errno = EOPNOTSUPP, -1)
                                            : syscall(SYS_openat, AT_FDCWD, name, flags, mode);
}
int open64(const char *, int, ...) __attribute__((alias("open")));
/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */
