#include "fits/open.h"

#include <fcntl.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>
#include <zlib.h>

#include "text/output.h"

enum { CHUNK = 1 << 20 };
static const char GZIP_MAGIC[] = "\x1f\x8b";

int lb_fits_problem(int status, lb_report *report) {
    if (status == MEMORY_ALLOCATION)
        return LB_NO_MEMORY(report);

    char text[FLEN_STATUS];
    fits_get_errstatus(status, text);
    return LB_REFUSE(report, "the FITS file is cut short or damaged (%s)", text);
}

bool lb_fits_key(fitsfile *file, int type, const char *name, void *value) {
    int status = 0;
    return fits_read_key(file, type, name, value, NULL, &status) == 0;
}

bool lb_fits_key_starts(fitsfile *file, const char *name, const char *start) {
    char value[FLEN_VALUE];
    return lb_fits_key(file, TSTRING, name, value) && !strncasecmp(value, start, strlen(start));
}

static int write_copy(int copy, const void *bytes, size_t size, lb_report *report) {
    if (!lb_write_all(copy, -1, bytes, size))
        return LB_FAIL(report, "cannot copy the map to a scratch file; is $TMPDIR full?");
    return LB_OK;
}

static int copy_plainly(lb_input *input, int copy, lb_report *report) {
    for (;;) {
        char *bytes;
        size_t size;
        LB_TRY(lb_input_peek(input, CHUNK, &bytes, &size, report));
        if (size == 0)
            return LB_OK;

        LB_TRY(write_copy(copy, bytes, size, report));
        lb_input_skip(input, size);
    }
}

static void end_inflating(z_stream *stream) {
    inflateEnd(stream);
}

/* A gzip file may hold several members, as bgzip and cat make them. */
static int unpack(lb_input *input, int copy, lb_report *report) {
    enum { GZIP_WINDOW = 16 + MAX_WBITS };
    LB_SCOPED(end_inflating) z_stream stream = {0};
    LB_OWNED Bytef *unpacked = malloc(CHUNK);
    if (!unpacked || inflateInit2(&stream, GZIP_WINDOW) != Z_OK)
        return LB_NO_MEMORY(report);

    for (bool first = true, between_members = false;; first = false) {
        char *bytes;
        size_t size;
        LB_TRY(lb_input_peek(input, CHUNK / 16, &bytes, &size, report));
        if (between_members && (size == 0 || *bytes == 0)) /* tapes pad with zeros */
            return LB_OK;

        stream.next_in = (Bytef *)bytes;
        stream.avail_in = (uInt)size;
        stream.next_out = unpacked;
        stream.avail_out = CHUNK;
        const int status = inflate(&stream, Z_NO_FLUSH);
        if (status == Z_MEM_ERROR)
            return LB_NO_MEMORY(report);
        if (status != Z_OK && status != Z_STREAM_END)
            return LB_REFUSE(report, "the gzip file is cut short or damaged");

        const size_t got = CHUNK - stream.avail_out;
        if (first && got >= 6 && memcmp(unpacked, "SIMPLE", 6) != 0)
            return LB_REFUSE(report,
                             "it is a gzip file, but not of a FITS map; unpack it first, as with zcat");
        LB_TRY(write_copy(copy, unpacked, got, report));
        lb_input_skip(input, size - stream.avail_in);

        between_members = status == Z_STREAM_END;
        if (between_members)
            inflateReset(&stream);
    }
}

enum { CARD = 80, VALUE_COLUMN = 10, MOST_DIGITS = 18 };

static bool holds_integer(const char *card) {
    char value[CARD] = "";
    memcpy(value, card + VALUE_COLUMN, CARD - VALUE_COLUMN);

    const char *digits = value + strspn(value, " ");
    digits += *digits == '+';
    const char *after = digits + strspn(digits, "0123456789");
    const char next = after[strspn(after, " ")];
    const bool fits_in_64_bits = after > digits && after - digits <= MOST_DIGITS;
    return !memcmp(card + VALUE_COLUMN - 2, "= ", 2) && fits_in_64_bits && (next == '/' || next == 0);
}

/* Where one of the numbers that open a table's header is malformed, cfitsio 4.2 goes on with an unset count
 * of columns. So each is looked at before cfitsio moves to it. Other faults are left for the reader to meet.
 */
static int check_tables(fitsfile *file, int fd, lb_report *report) {
    enum { OPENING_CARDS = 8 };
    int status = 0;

    while (status == 0) {
        LONGLONG next = 0;
        char card[OPENING_CARDS][CARD];
        fits_get_hduaddrll(file, NULL, NULL, &next, &status);
        if (pread(fd, card, sizeof card, next) != (ssize_t)sizeof card)
            break;

        const bool table = memmem(card[0], CARD / 4, "TABLE", 5) != NULL;
        for (int i = 1; table && i < OPENING_CARDS; i++)
            if (!holds_integer(card[i]))
                return LB_REFUSE(report, "the FITS file is damaged: a table's size is not a number");
        fits_movrel_hdu(file, 1, NULL, &status);
    }

    status = 0;
    return fits_movabs_hdu(file, 1, NULL, &status) ? lb_fits_problem(status, report) : LB_OK;
}

enum { NAME_SIZE = 32 };

static void name_descriptor(int fd, char name[NAME_SIZE]) {
    snprintf(name, NAME_SIZE, "/dev/fd/%d", fd);
}

/* A file that another user has opened for us can be read, and yet not be opened again. */
static bool can_reopen(const lb_input *input) {
    char name[NAME_SIZE];
    name_descriptor(input->fd, name);
    if (lseek(input->fd, 0, SEEK_CUR) != (off_t)input->ahead.size)
        return false;

    const int again = open(name, O_RDONLY | O_CLOEXEC);
    if (again >= 0)
        close(again);
    return again >= 0;
}

/* fpack stores an image or a table as tiles in a table of its own. */
static int refuse_tiles(fitsfile *file, lb_report *report) {
    int status = 0;
    while (fits_movrel_hdu(file, 1, NULL, &status) == 0) {
        int tiled = 0;
        if ((lb_fits_key(file, TLOGICAL, "ZTABLE", &tiled) ||
             lb_fits_key(file, TLOGICAL, "ZIMAGE", &tiled)) &&
            tiled)
            return LB_REFUSE(report, "it is packed by fpack; unpack it first, with funpack");
    }

    status = 0;
    return fits_movabs_hdu(file, 1, NULL, &status) ? lb_fits_problem(status, report) : LB_OK;
}

/* cfitsio takes some names for instructions, or adds to them, so it is given a descriptor. */
int lb_fits_open(lb_input *input, fitsfile **file, int *copy, lb_report *report) {
    char *bytes;
    size_t size;
    LB_TRY(lb_input_peek(input, 2, &bytes, &size, report));
    const bool packed = size == 2 && !memcmp(bytes, GZIP_MAGIC, 2);

    int fd = input->fd;
    if (packed || !can_reopen(input)) {
        LB_TRY(lb_scratch_file(copy, report));
        fd = *copy;
        LB_TRY(packed ? unpack(input, fd, report) : copy_plainly(input, fd, report));
    }

    char name[NAME_SIZE];
    name_descriptor(fd, name);
    int status = 0;
    if (fits_open_diskfile(file, name, READONLY, &status))
        return lb_fits_problem(status, report);

    LB_TRY(check_tables(*file, fd, report));
    return refuse_tiles(*file, report);
}
