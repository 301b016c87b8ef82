#include <string.h>
#include <unistd.h>

#include "base/limits.h"
#include "fits/fits.h"
#include "sky/healpix.h"
#include "text/loopfile.h"

enum { WORD = 8, FLUSH_AT = 1 << 18 };

static int flush(lb_fits_writer *w, lb_report *report) {
    w->size += (int64_t)w->bytes.size;
    return lb_output_flush(&w->output, &w->bytes, report);
}

static int pad_and_flush(lb_fits_writer *w, lb_report *report) {
    static const char zeros[LB_FITS_RECORD] = {0};
    const size_t used = ((size_t)w->size + w->bytes.size) % LB_FITS_RECORD;
    lb_buffer_add(&w->bytes, zeros, used ? LB_FITS_RECORD - used : 0);
    return flush(w, report);
}

static int open_file(lb_fits_writer *w, const char *path, const lb_job *header, lb_report *report) {
    if (!lb_sky_is_map(header->request.sky))
        return LB_REFUSE(report, "FITS holds HEALPix maps; give centers --nside, --multiorder or --patch");

    *w = (lb_fits_writer){.header = header,
                          .layout = lb_job_layout(header),
                          .written = calloc(header->modes.count, sizeof(bool))};
    if (lb_job_has_loop(header))
        lb_loop_print(&header->loop, "", &w->loop);
    if (!w->written || w->loop.failed)
        return LB_NO_MEMORY(report);

    for (size_t i = 0; i < LB_COUNT(lb_fits_snr_columns) && header->holds_snr; i++)
        w->column[w->columns++] = &lb_fits_snr_columns[i];
    for (size_t i = 0; i < LB_FITS_COLUMNS && !header->holds_snr; i++)
        if (lb_layout_has(&w->layout, lb_fits_columns[i].column) &&
            (i < LB_FITS_ERRORS || lb_job_is_band(header)))
            w->column[w->columns++] = &lb_fits_columns[i];

    LB_TRY(lb_output_open(&w->output, path, true, report));
    LB_TRY(lb_fits_primary_header(w, &w->bytes, report));
    return flush(w, report);
}

static int incomplete(const lb_fits_writer *w, lb_report *report) {
    return LB_REFUSE(
        report, "the map of mode %.0f has pixels missing, repeated or out of order; FITS needs each once",
        w->mode);
}

/* Multi-order cells come in the order of the sky, and so ascend within each order. They wait in a scratch
 * file, which is then gone through once for each order. */
static int hold_cells(lb_fits_writer *w, lb_report *report) {
    if (!w->waiting_cells)
        LB_TRY(lb_scratch_file(&w->waiting_cells, report));
    if (!lb_write_all(w->waiting_cells, w->waiting_size, w->cells.data, w->cells.size))
        return LB_FAIL(report, "cannot write the cells to a scratch file; is $TMPDIR full?");

    w->waiting_size += (int64_t)w->cells.size;
    w->cells.size = 0;
    return LB_OK;
}

static int copy_cells_of_order(lb_fits_writer *w, int order, lb_report *report) {
    const size_t row_size = WORD * (w->columns + 1);
    const size_t chunk = FLUSH_AT / row_size * row_size;
    if (!lb_grow(&w->cells.data, &w->cells.capacity, chunk + 1, 1))
        return LB_NO_MEMORY(report);

    for (int64_t at = 0; at < w->waiting_size; at += (int64_t)chunk) {
        const size_t size = lb_fewer((size_t)(w->waiting_size - at), chunk);
        if (pread(w->waiting_cells, w->cells.data, size, at) != (ssize_t)size)
            return LB_FAIL(report, "cannot read the cells back from their scratch file");

        for (const char *row = w->cells.data; row < w->cells.data + size; row += row_size) {
            uint64_t uniq;
            memcpy(&uniq, row, sizeof uniq);
            if (lb_uniq_order((int64_t)__builtin_bswap64(uniq)) == order)
                lb_buffer_add(&w->bytes, row, row_size);
        }
        LB_TRY(flush(w, report));
    }
    return LB_OK;
}

static int end_map(lb_fits_writer *w, lb_report *report) {
    const lb_job *job = w->header;
    const int64_t nside =
        job->request.sky == LB_SKY_HEALPIX ? job->request.nside : INT64_C(1) << LB_MAX_ORDER;
    if (job->request.sky != LB_SKY_PATCH && w->next != lb_healpix_count(nside))
        return incomplete(w, report);

    if (lb_sky_has_uniq(job->request.sky))
        LB_TRY(hold_cells(w, report));
    for (int order = 0; order <= LB_MAX_ORDER; order++)
        if (w->orders >> order & 1)
            LB_TRY(copy_cells_of_order(w, order, report));
    LB_TRY(pad_and_flush(w, report));

    LB_TRY(lb_fits_map_header(w, &w->bytes, report));
    LB_TRY(lb_output_patch(&w->output, w->start, w->bytes.data, w->bytes.size, report));
    w->bytes.size = 0;
    w->maps++;
    return LB_OK;
}

static int begin_map(lb_fits_writer *w, double mode, lb_report *report) {
    if (w->mode != 0)
        LB_TRY(end_map(w, report));

    w->mode = mode;
    bool *written = &w->written[lb_mode_index_find(&w->header->index, mode)];
    if (*written)
        return incomplete(w, report);
    *written = true;

    w->start = w->size;
    w->rows = 0;
    w->next = 0;
    w->orders = 0;
    w->waiting_size = 0;
    w->power_err = 0;
    w->ldot_err = 0;
    w->sum = 0;
    return lb_fits_map_header(w, &w->bytes, report); /* holds the place of the final one */
}

/* False if the pixel is not the one that is due. */
static bool advance(lb_fits_writer *w, int64_t pixel) {
    if (w->header->request.sky == LB_SKY_HEALPIX)
        return pixel == w->next++;

    const int order = lb_uniq_order(pixel);
    const int finer = 2 * (LB_MAX_ORDER - order);
    const int64_t first = lb_uniq_pixel(pixel) << finer;
    const int64_t due = w->next;
    w->orders |= UINT32_C(1) << order;
    w->next = first + (INT64_C(1) << finer);
    return first == due || (w->header->request.sky == LB_SKY_PATCH && first > due);
}

/* Writes the word, and adds it to the checksum. */
static char *put_word(char *to, uint64_t bits, uint64_t *sum) {
    const uint64_t big_endian = __builtin_bswap64(bits);
    memcpy(to, &big_endian, sizeof big_endian);
    *sum += (bits >> 32) + (bits & UINT32_MAX);
    return to + WORD;
}

/* Takes the rows from *from on that are of the map in hand. */
static int put_rows(lb_fits_writer *w, const lb_block *block, lb_cursor *from, lb_report *report) {
    const bool uniq = lb_sky_has_uniq(w->header->request.sky);
    const bool moments = w->header->request.moments;
    lb_buffer *bytes = uniq ? &w->cells : &w->bytes;
    if (!lb_grow(&bytes->data, &bytes->capacity, bytes->size + WORD * (w->columns + 1) * block->rows + 1, 1))
        return LB_NO_MEMORY(report);
    if (lb_layout_has(&w->layout, LB_SKY_ERR))
        w->sky_err = block->column[LB_SKY_ERR][from->row];

    const size_t columns = w->columns;
    const double *lit[LB_FITS_COLUMNS];
    const double *dark[LB_FITS_COLUMNS];
    for (size_t i = 0; i < columns; i++) {
        lit[i] = block->column[w->column[i]->column];
        dark[i] = &block->fill[w->column[i]->column];
    }

    char *to = bytes->data + bytes->size;
    uint64_t sum = (w->sum >> 32) + (w->sum & UINT32_MAX);
    double power_err = 0;
    double ldot_err = 0;
    lb_cursor at = *from;

    for (; at.row < block->rows && block->column[LB_M][at.row] == w->mode; at = lb_block_next(block, at)) {
        const int64_t pixel = (int64_t)block->column[LB_PIXEL][at.row];
        if (!advance(w, pixel))
            return incomplete(w, report);
        if (uniq)
            to = put_word(to, (uint64_t)pixel, &sum);

        const double *const *from_column = block->is_lit[at.row] ? lit : dark;
        const size_t place = block->is_lit[at.row] ? at.lit : 0;
        for (size_t i = 0; i < columns; i++) {
            const double value = from_column[i][place] + 0.0; /* never -0 */
            uint64_t bits;
            memcpy(&bits, &value, sizeof bits);
            to = put_word(to, bits, &sum);
        }

        power_err += block->column[LB_WEIGHT][at.row] * lb_block_get(block, at, LB_POWER_ERR);
        if (moments)
            ldot_err += block->column[LB_WEIGHT][at.row] * lb_block_get(block, at, LB_LDOT_ERR);
    }

    w->rows += (int64_t)(at.row - from->row);
    w->sum = sum;
    w->power_err += power_err;
    w->ldot_err += ldot_err;
    bytes->size = (size_t)(to - bytes->data);
    *from = at;

    if (bytes->size <= FLUSH_AT)
        return LB_OK;
    return uniq ? hold_cells(w, report) : flush(w, report);
}

static int put_block(lb_fits_writer *w, const lb_block *block, lb_report *report) {
    for (lb_cursor at = {0}; at.row < block->rows;) {
        if (block->column[LB_M][at.row] != w->mode)
            LB_TRY(begin_map(w, block->column[LB_M][at.row], report));
        LB_TRY(put_rows(w, block, &at, report));
    }
    return LB_OK;
}

static int finish_file(lb_fits_writer *w, lb_report *report) {
    if (w->mode == 0)
        return LB_REFUSE(report, "the stream has no rows");
    LB_TRY(end_map(w, report));

    if (w->loop.size >= LB_FITS_LONGEST_KEYWORD) {
        LB_TRY(lb_fits_loop_header(w, &w->bytes, report));
        lb_buffer_add(&w->bytes, w->loop.data, w->loop.size);
        LB_TRY(pad_and_flush(w, report));
    }

    LB_TRY(lb_fits_primary_header(w, &w->bytes, report));
    LB_TRY(lb_output_patch(&w->output, 0, w->bytes.data, w->bytes.size, report));
    return lb_output_commit(&w->output, report);
}

static void close_file(lb_fits_writer *w) {
    lb_output_close(&w->output);
    if (w->waiting_cells > 0)
        close(w->waiting_cells);

    free(w->bytes.data);
    free(w->cells.data);
    free(w->loop.data);
    free(w->written);
    *w = (lb_fits_writer){0};
}

const lb_map_writing lb_fits_writing = {open_file, put_block, finish_file, close_file};
