/* Reads our own maps and those of healpy and the HEALPix tools: any numeric type, vector columns,
 * gzip, explicit pixel numbers. */
#include <fitsio.h>
#include <inttypes.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

#include "base/limits.h"
#include "fits/fits.h"
#include "text/loopfile.h"
#include "sky/healpix.h"

enum { ROWS = 1024 };
static const double UNSEEN = -1.6375e30;

typedef struct {
    lb_sky sky;
    int64_t nside, pixels, mode;
    bool nested, averaged;
    int number[LB_FITS_COLUMNS], index_number; /* the FITS columns; 0 if absent */
    double power_err, ldot_err, sky_err;
} map;

typedef struct {
    fitsfile *file;
    int copy; /* of standard input */
    LB_LIST(int) units;
    size_t current;
    map map;
    int64_t done;
} state;

static int fits_problem(int status, lb_report *report) {
    char text[FLEN_STATUS];
    fits_get_errstatus(status, text);
    if (status == MEMORY_ALLOCATION)
        return LB_NO_MEMORY(report);
    return LB_REFUSE(report, "the FITS file is cut short or damaged (%s)", text);
}

/* Each leaves the value alone if the keyword is absent. */
static bool read_key(fitsfile *file, int type, const char *name, void *value) {
    int status = 0;
    return fits_read_key(file, type, name, value, NULL, &status) == 0;
}

static bool key_is(fitsfile *file, const char *name, const char *start) {
    char value[FLEN_VALUE];
    return read_key(file, TSTRING, name, value) && !strncasecmp(value, start, strlen(start));
}

static int column_number(fitsfile *file, const char *name) {
    int status = 0, number = 0;
    return fits_get_colnum(file, CASEINSEN, (char *)name, &number, &status) ? 0 : number;
}

static int64_t column_length(fitsfile *file, int number) {
    int status = 0, type = 0;
    LONGLONG repeat = 0, width, rows = 0;
    fits_get_coltypell(file, number, &type, &repeat, &width, &status);
    fits_get_num_rowsll(file, &rows, &status);
    return status || type <= TLOGICAL + 2 || type > TDOUBLE || repeat > INT32_MAX ||
                   rows > INT64_C(1) << 40 || (double)repeat * (double)rows > 1e15
               ? -1
               : repeat * rows;
}

static int describe_map(fitsfile *file, map *m, lb_report *report) {
    *m = (map){.sky = LB_SKY_HEALPIX,
               .nested = key_is(file, "ORDERING", "NEST"),
               .averaged = key_is(file, "PIXVALUE", "MEAN")};
    if (key_is(file, "ORDERING", "NUNIQ"))
        m->sky = key_is(file, "OBJECT", "PARTIAL") ? LB_SKY_PATCH : LB_SKY_MULTIORDER;
    else if (!m->nested && !key_is(file, "ORDERING", "RING"))
        return LB_REFUSE(report, "the map's ORDERING is missing, or is not RING, NESTED or NUNIQ");
    m->index_number = column_number(file, m->sky == LB_SKY_HEALPIX ? "PIXEL" : "UNIQ");
    for (size_t i = 0; i < LB_FITS_COLUMNS; i++)
        m->number[i] = column_number(file, lb_fits_columns[i].name);
    m->number[0] = m->number[0] ? m->number[0] : m->index_number == 1 ? 2 : 1;
    m->pixels = column_length(file, m->number[0]);
    bool fits = m->pixels > 0 && (m->index_number ? column_length(file, m->index_number) == m->pixels
                                                  : m->sky == LB_SKY_HEALPIX);
    for (size_t i = 0; i < LB_FITS_COLUMNS; i++)
        fits = fits && (!m->number[i] || column_length(file, m->number[i]) == m->pixels);
    if (m->sky == LB_SKY_HEALPIX) {
        if (!read_key(file, TLONGLONG, "NSIDE", &m->nside) || m->nside < 1 || m->nside > LB_MAX_NSIDE ||
            (m->nested && (m->nside & (m->nside - 1))))
            return LB_REFUSE(
                report, "the map's NSIDE is missing, over the limit of %d, or no power of two with NESTED",
                LB_MAX_NSIDE);
        fits = fits && (m->index_number ? m->pixels <= lb_healpix_count(m->nside)
                                        : m->pixels == lb_healpix_count(m->nside));
    }
    if (!fits)
        return LB_REFUSE(report, "the map's columns do not hold one number for each pixel");
    if (read_key(file, TLONGLONG, "MODE", &m->mode) && (m->mode < 1 || m->mode > LB_MAX_MODE))
        return LB_REFUSE(report, "the map's MODE is out of range");
    read_key(file, TDOUBLE, "P_ERR", &m->power_err);
    read_key(file, TDOUBLE, "LDOT_ERR", &m->ldot_err);
    read_key(file, TDOUBLE, "SKY_ERR", &m->sky_err);
    return LB_OK;
}

static int verify_unit(fitsfile *file, lb_report *report) {
    int status = 0, data, all;
    if (fits_verify_chksum(file, &data, &all, &status))
        return fits_problem(status, report);
    if (data < 0 || all < 0)
        return LB_REFUSE(report, "the FITS file does not match its checksums: it is damaged, or was changed "
                                 "without updating them");
    return LB_OK;
}

static void read_history(fitsfile *file, lb_job *h) {
    int status = 0, count = 0;
    fits_get_hdrspace(file, &count, NULL, &status);
    LB_OWNED lb_buffer command = {0};
    char card[FLEN_CARD];
    for (int i = 1; i <= count && !fits_read_record(file, i, card, &status); i++) {
        const size_t size = strlen(card);
        if (size <= 8 || strncmp(card, "HISTORY ", 8) != 0)
            continue;
        lb_buffer_add(&command, card + 8, size - 8 - (card[size - 1] == '\\'));
        if (card[size - 1] != '\\') {
            lb_history_add(&h->history, lb_buffer_text(&command));
            command.size = 0;
        }
    }
}

static int read_primary(fitsfile *file, lb_job *h, int64_t *maps, lb_report *report) {
    LB_TRY(verify_unit(file, report));
    int64_t version = 0;
    if (!read_key(file, TLONGLONG, "LBFORMAT", &version))
        return LB_OK;
    if (version != 1)
        return LB_REFUSE(report, "its format version is %" PRId64 ", and this loopbeam reads up to 1",
                         version);
    read_key(file, TLONGLONG, "NMAPS", maps);
    read_history(file, h);
    int status = 0;
    LB_OWNED char *loop = NULL;
    if (fits_read_key_longstr(file, "LOOP", &loop, NULL, &status) || !loop)
        return LB_OK;
    for (char *c = loop; *c; c++)
        *c = *c == ';' ? '\n' : *c == ',' ? ' ' : *c;
    return lb_within(report, lb_loop_parse(loop, &h->loop, NULL, report), "keyword LOOP");
}

static int add_map(state *s, int unit, lb_job *h, lb_report *report) {
    map m;
    LB_TRY(verify_unit(s->file, report));
    LB_TRY(describe_map(s->file, &m, report));
    const bool moments = m.number[1] && m.number[2] && m.number[3],
               stokes = m.number[4] && m.number[5] && m.number[6];
    if (s->units.count == 0) {
        h->sky = m.sky, h->nside = m.nside, h->nested = m.nested, h->averaged = m.averaged;
        h->moments = moments, h->stokes = stokes, h->modes_unknown = m.mode == 0;
        char method[FLEN_VALUE];
        if (!read_key(s->file, TSTRING, "METHOD", method) ||
            lb_method_find(method, &h->method, report) != LB_OK)
            h->method = LB_AUTO;
        if (!read_key(s->file, TDOUBLE, "TOL", &h->tolerance) ||
            lb_tolerance_check(h->tolerance, report) != LB_OK)
            h->tolerance = 1e-9;
    }
    if (h->sky != m.sky || h->nside != m.nside || h->nested != m.nested || h->moments != moments ||
        h->stokes != stokes || h->modes_unknown != (m.mode == 0))
        return LB_REFUSE(report, "extension %d has other pixels or columns than the first map", unit - 1);
    return LB_PUSH(&s->units, unit) && LB_PUSH(&h->modes, m.mode ? (double)m.mode : (double)s->units.count)
               ? LB_OK
               : LB_NO_MEMORY(report);
}

/* cfitsio needs to seek, and takes some names for instructions or adds to them, so it is given a descriptor.
 */
static int open_file(lb_input *input, state *s, lb_report *report) {
    int fd = input->fd, status = 0;
    if (lseek(fd, 0, SEEK_CUR) != (off_t)input->ahead.size) {
        LB_TRY(lb_scratch_file(&s->copy, report));
        fd = s->copy;
        char *bytes;
        for (size_t size = 1; size; lb_input_skip(input, size)) {
            LB_TRY(lb_input_peek(input, 1 << 20, &bytes, &size, report));
            if (!lb_write_all(fd, -1, bytes, size))
                return LB_FAIL(report, "cannot copy the map to a scratch file; is $TMPDIR full?");
        }
    }
    char name[32];
    snprintf(name, sizeof name, "/dev/fd/%d", fd);
    return fits_open_diskfile(&s->file, name, READONLY, &status) ? fits_problem(status, report) : LB_OK;
}

static int start_reading(lb_reader *reader, lb_report *report) {
    state *s = reader->fits = calloc(1, sizeof *s);
    lb_job *h = &reader->header;
    if (!s)
        return LB_NO_MEMORY(report);
    h->kind = LB_FLUX;
    h->goal = LB_OF_PEAK_DARK;
    int64_t maps = 0;
    LB_TRY(open_file(&reader->input, s, report));
    LB_TRY(read_primary(s->file, h, &maps, report));
    int status = 0, type;
    for (int unit = 2; !fits_movabs_hdu(s->file, unit, &type, &status); unit++)
        if (type == BINARY_TBL && (maps || key_is(s->file, "PIXTYPE", "HEALPIX")))
            LB_TRY(add_map(s, unit, h, report));
    if (status != END_OF_FILE)
        return fits_problem(status, report);
    if ((int64_t)s->units.count < maps)
        return LB_REFUSE(report,
                         "the FITS file is cut short: it has %zu of its %" PRId64 " maps (keyword NMAPS)",
                         s->units.count, maps);
    if (s->units.count == 0)
        return LB_REFUSE(report, "the FITS file holds no HEALPix map");
    if (!lb_mode_index_build(&h->index, &h->modes))
        return LB_NO_MEMORY(report);
    for (size_t i = 1; i < h->index.count; i++)
        if (h->index.item[i].mode == h->index.item[i - 1].mode)
            return LB_REFUSE(report, "two maps have the same MODE");
    reader->layout = lb_job_layout(h);
    return LB_OK;
}

static int read_numbers(const state *s, int number, size_t count, double *values, lb_report *report) {
    int status = 0, type, any;
    LONGLONG repeat = 1, width;
    fits_get_coltypell(s->file, number, &type, &repeat, &width, &status);
    fits_read_col(s->file, TDOUBLE, number, s->done / repeat + 1, s->done % repeat + 1, (LONGLONG)count, NULL,
                  values, &any, &status);
    for (size_t i = 0; !status && i < count; i++)
        if (!isfinite(values[i]) || fabs(values[i] / UNSEEN - 1) < 1e-5)
            values[i] = NAN;
    return status ? fits_problem(status, report) : LB_OK;
}

static int read_rows(lb_reader *reader, state *s, lb_block *block, lb_report *report) {
    const map *m = &s->map;
    const size_t rows = m->pixels - s->done < ROWS ? (size_t)(m->pixels - s->done) : ROWS;
    if (!lb_block_reserve(block, &reader->layout, rows))
        return LB_NO_MEMORY(report);
    lb_block_set_rows(block, rows);
    block->id = reader->frames++;
    double *const *column = block->column;
    for (size_t i = 0; i < LB_FITS_COLUMNS; i++)
        if (lb_layout_has(&reader->layout, lb_fits_columns[i].column))
            LB_TRY(read_numbers(s, m->number[i], rows, column[lb_fits_columns[i].column], report));
    if (m->index_number)
        LB_TRY(read_numbers(s, m->index_number, rows, column[LB_PIXEL], report));
    for (size_t row = 0; row < rows; row++) {
        if (!m->index_number)
            column[LB_PIXEL][row] = (double)s->done + (double)row;
        if (!lb_pixel_is_valid(&reader->header, column[LB_PIXEL][row]))
            return LB_REFUSE(report, "the map has a pixel number out of range");
        column[LB_M][row] = reader->header.modes.item[s->current];
        column[LB_SKY_ERR][row] = m->sky_err;
        column[LB_FLAG][row] = LB_FLAG_OK;
        column[LB_POWER_ERR][row] = m->power_err / (4 * M_PI); /* only its integral is kept */
        if (reader->header.moments)
            column[LB_LDOT_ERR][row] = m->ldot_err / (4 * M_PI);
    }
    lb_block_locate(block, &reader->header);
    s->done += (int64_t)rows;
    return LB_OK;
}

static int next_block(lb_reader *reader, lb_block *block, lb_report *report) {
    state *s = reader->fits;
    if (s->done && s->done == s->map.pixels)
        s->current++, s->done = 0;
    if ((reader->ended = s->current == s->units.count))
        return LB_OK;
    int status = 0;
    if (s->done == 0 && fits_movabs_hdu(s->file, s->units.item[s->current], NULL, &status))
        return fits_problem(status, report);
    if (s->done == 0)
        LB_TRY(describe_map(s->file, &s->map, report));
    return read_rows(reader, s, block, report);
}

static void stop_reading(lb_reader *reader) {
    state *s = reader->fits;
    if (!s)
        return;
    int status = 0;
    if (s->file)
        fits_close_file(s->file, &status);
    if (s->copy > 0)
        close(s->copy);
    free(s->units.item);
    free(s);
    reader->fits = NULL;
}

const lb_map_reading lb_fits_reading = {start_reading, next_block, stop_reading};
