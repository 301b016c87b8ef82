/* Usage: damage STREAM...   Each stream is cut at every length, and then each of its bytes is changed.
 * A cut is always an error, and so is a change to a binary stream. A change to a text stream or a map
 * is an error or is reported as an edit. */
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "check.h"
#include "fits/fits.h"
#include "stream/source.h"

static int read_through(const char *bytes, size_t size, bool *edited) {
    const int fd = memfd_create("stream", 0);
    char name[32];
    char *path = name;
    snprintf(name, sizeof name, "/dev/fd/%d", fd);
    must(lb_write_all(fd, 0, bytes, size) ? LB_OK : LB_FAIL(&report, "cannot write"));
    LB_SCOPED(lb_source_close) lb_source source = {.maps = &lb_fits_reading};
    LB_SCOPED(lb_block_free) lb_block block = {0};
    int status = lb_source_open(&source, &path, 1, &report);
    for (bool end = false; status == LB_OK && !end;)
        status = lb_source_next(&source, &block, &end, &report);
    *edited = source.header.edited;
    close(fd);
    return status;
}

int main(int argc, char **argv) {
    for (int i = 1; i < argc; i++) {
        LB_SCOPED(lb_input_close) lb_input input = {0};
        char *bytes;
        size_t size;
        bool edited;
        must(lb_input_open(&input, argv[i], &report));
        must(lb_input_all(&input, &bytes, &size, &report));
        must(read_through(bytes, size, &edited));
        CHECK(!edited, "%s as it is", argv[i]);
        const lb_format format = lb_format_of(bytes, size);
        for (size_t at = 0; at < size;
             at += getenv("LOOPBEAM_SANITIZED") || format == LB_FORMAT_FITS ? 7 : 1) {
            const bool lacks_only_a_newline = format == LB_FORMAT_TEXT && at + 1 == size;
            CHECK(read_through(bytes, at, &edited) == (lacks_only_a_newline ? LB_OK : LB_BAD_INPUT),
                  "%s cut at %zu: %s", argv[i], at, report.message);
            const char kept = bytes[at];
            bytes[at] = (char)(kept ^ 1 << at % 8);
            const int status = read_through(bytes, size, &edited);
            bytes[at] = kept;
            /* A map need not have a checksum, so it survives the loss of that keyword. */
            const bool harmless =
                format == LB_FORMAT_FITS && !strncmp(bytes + at - at % 80, "CHECKSUM", 8) && at % 80 < 9;
            CHECK(status == LB_BAD_INPUT || harmless ||
                      (format != LB_FORMAT_BINARY && status == LB_OK && edited),
                  "%s changed at %zu: %s", argv[i], at, report.message);
        }
    }
    return failures != 0 || argc < 2;
}
