#include <string.h>

#include "base/limits.h"
#include "fits/fits.h"
#include "sky/healpix.h"

enum { RECORD = 2880, FLUSH_AT = 1 << 18 };

static int flush(lb_fits_writer *w, lb_report *report) {
    w->size += (int64_t)w->bytes.size;
    return lb_output_flush(&w->output, &w->bytes, report);
}

static int open_file(lb_fits_writer *w, const char *path, const lb_job *header, lb_report *report) {
    if (header->sky != LB_SKY_HEALPIX && !lb_sky_has_uniq(header->sky))
        return LB_REFUSE(report, "FITS holds HEALPix maps; give centers --nside, --multiorder or --patch");
    *w = (lb_fits_writer){.header = header,
                          .layout = lb_job_layout(header),
                          .written = calloc(header->modes.count, sizeof(bool))};
    if (!w->written)
        return LB_NO_MEMORY(report);
    LB_TRY(lb_output_open(&w->output, path, true, report));
    LB_TRY(lb_fits_primary_header(w, &w->bytes, report));
    return flush(w, report);
}

static int incomplete(const lb_fits_writer *w, lb_report *report) {
    return LB_REFUSE(
        report, "the map of mode %.0f has pixels missing, repeated or out of order; FITS needs each once",
        w->mode);
}

static int end_map(lb_fits_writer *w, lb_report *report) {
    static const char zeros[RECORD] = {0};
    const lb_job *h = w->header;
    if (h->sky != LB_SKY_PATCH &&
        w->next != lb_healpix_count(h->sky == LB_SKY_HEALPIX ? h->nside : INT64_C(1) << LB_MAX_ORDER))
        return incomplete(w, report);
    lb_buffer_add(&w->bytes, zeros, (RECORD - ((size_t)w->size + w->bytes.size) % RECORD) % RECORD);
    LB_TRY(flush(w, report));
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
    w->rows = w->next = w->order = 0;
    w->power_err = w->ldot_err = w->sky_err = 0;
    w->sum = 0;
    return lb_fits_map_header(w, &w->bytes, report); /* holds the place of the final one */
}

/* False if the pixel is not the one that is due. */
static bool advance(lb_fits_writer *w, int64_t pixel) {
    if (w->header->sky == LB_SKY_HEALPIX)
        return pixel == w->next++;
    const int order = lb_uniq_order(pixel), shift = 2 * (LB_MAX_ORDER - order);
    const int64_t first = lb_uniq_pixel(pixel) << shift, due = w->next;
    w->order = order > w->order ? order : w->order;
    w->next = first + (INT64_C(1) << shift);
    return w->header->sky == LB_SKY_PATCH ? first >= due : first == due;
}

static uint64_t put_word(char *to, uint64_t bits) {
    const uint64_t big_endian = __builtin_bswap64(bits);
    memcpy(to, &big_endian, sizeof big_endian);
    return (bits >> 32) + (bits & UINT32_MAX);
}

/* Rows of one mode. */
static int put_rows(lb_fits_writer *w, const lb_block *block, lb_cursor *from, lb_report *report) {
    const lb_job *h = w->header;
    int column[LB_FITS_COLUMNS];
    size_t count = 0;
    for (size_t i = 0; i < LB_FITS_COLUMNS; i++)
        if (lb_layout_has(&w->layout, lb_fits_columns[i].column))
            column[count++] = lb_fits_columns[i].column;
    if (!lb_grow(&w->bytes.data, &w->bytes.capacity, w->bytes.size + 8 * (count + 1) * block->rows + 1, 1))
        return LB_NO_MEMORY(report);
    if (lb_layout_has(&w->layout, LB_SKY_ERR))
        w->sky_err = block->column[LB_SKY_ERR][from->row];
    char *to = w->bytes.data + w->bytes.size;
    uint64_t sum = (w->sum >> 32) + (w->sum & UINT32_MAX);
    double power_err = 0, ldot_err = 0;
    lb_cursor at = *from;
    for (; at.row < block->rows && block->column[LB_M][at.row] == w->mode; at = lb_block_next(block, at)) {
        const int64_t pixel = (int64_t)block->column[LB_PIXEL][at.row];
        if (!advance(w, pixel))
            return incomplete(w, report);
        if (h->sky != LB_SKY_HEALPIX)
            sum += put_word(to, (uint64_t)pixel), to += 8;
        for (size_t i = 0; i < count; i++, to += 8) {
            const double value = lb_block_get(block, at, column[i]) + 0.0; /* never -0 */
            uint64_t bits;
            memcpy(&bits, &value, sizeof bits);
            sum += put_word(to, bits);
        }
        power_err += block->column[LB_WEIGHT][at.row] * lb_block_get(block, at, LB_POWER_ERR);
        ldot_err += h->moments ? block->column[LB_WEIGHT][at.row] * lb_block_get(block, at, LB_LDOT_ERR) : 0;
    }
    w->rows += (int64_t)(at.row - from->row);
    w->sum = sum, w->power_err += power_err, w->ldot_err += ldot_err;
    w->bytes.size = (size_t)(to - w->bytes.data);
    *from = at;
    return w->bytes.size > FLUSH_AT ? flush(w, report) : LB_OK;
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
    LB_TRY(lb_fits_primary_header(w, &w->bytes, report));
    LB_TRY(lb_output_patch(&w->output, 0, w->bytes.data, w->bytes.size, report));
    return lb_output_commit(&w->output, report);
}

static void close_file(lb_fits_writer *w) {
    lb_output_close(&w->output);
    free(w->bytes.data);
    free(w->written);
    *w = (lb_fits_writer){0};
}

const lb_map_writing lb_fits_writing = {open_file, put_block, finish_file, close_file};
