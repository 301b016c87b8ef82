/* The text form. Users may filter it, so a hash that does not match is a notice and not an error. */
#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <xxhash.h>

#include "base/limits.h"
#include "base/number.h"
#include "sky/healpix.h"
#include "stream/stream.h"

/* A row's angles may be this far from its pixel's, since awk prints six digits. */
static const double ANGLE_SLACK = 1e-4;
/* Without the column `block`, rows are gathered this many at a time. */
enum { PLAIN_BLOCK_ROWS = 1024 };

void lb_text_encode(const lb_writer *writer, const lb_block *block, const lb_buffer *notes,
                    lb_buffer *bytes) {
    for (lb_cursor at = {0}; at.row < block->rows; at = lb_block_next(block, at)) {
        for (size_t i = 0; i < writer->layout.count; i++) {
            const int column = writer->layout.column[i];
            const double value = lb_block_get(block, at, column);
            if (lb_column_word(column, 0))
                lb_buffer_print(bytes, "%s", lb_column_word(column, (size_t)value));
            else if (value == 0)
                lb_buffer_add(bytes, "0", 1);
            else if (column < LB_WEIGHT && writer->header->request.sky == LB_SKY_NAMED)
                lb_buffer_number(bytes, value); /* slower, but as the user typed it */
            else
                lb_buffer_print(bytes, "%.17g", value);

            lb_buffer_add(bytes, "\t", 1);
        }

        lb_buffer_print(bytes, "%" PRIu64 "%s\n", block->id, notes ? lb_buffer_text(&notes[at.row]) : "");
        bytes->failed = bytes->failed || (notes && notes[at.row].failed);
    }
}

static bool is_end(const char *line) {
    return !strncmp(line, "# end:", 6);
}

/* An editor may drop the newline after the end marker, which is whole if its hash is. */
static bool is_whole_end(const char *line, size_t size) {
    static const char HASH[] = " hash=";
    enum { HASH_DIGITS = 16 };
    const char *hash = memmem(line, size, HASH, strlen(HASH));
    const size_t after = hash ? (size_t)(line + size - hash) - strlen(HASH) : 0;
    return after >= HASH_DIGITS && is_end(line) && (after == HASH_DIGITS || strchr("d\r", line[size - 1]));
}

/* Leaves the next whole line in reader->pending, without its newline. */
static int fetch_line(lb_reader *reader, lb_report *report) {
    char *line;
    size_t size;
    LB_TRY(lb_input_line(&reader->input, &line, &size, report));
    reader->line++;
    if (memchr(line, 0, size))
        return LB_REFUSE(report,
                         "line %" PRIu64 " has a zero byte; this is not a loopbeam stream, or it is damaged",
                         reader->line);
    const bool whole = size > 0 && line[size - 1] == '\n';
    if (!whole && !is_whole_end(line, size))
        return LB_REFUSE(report, reader->line == 1 && *line != '#' ? "not a loopbeam stream" : LB_CUT_SHORT);

    reader->pending.size = 0;
    lb_buffer_add(&reader->pending, line, size - whole);
    if (reader->pending.failed)
        return LB_NO_MEMORY(report);

    if (!is_end(reader->pending.data))
        XXH3_64bits_update(reader->hash, line, size);
    return LB_OK;
}

int lb_text_start(lb_reader *reader, lb_buffer *header, lb_report *report) {
    reader->hash = XXH3_createState();
    if (!reader->hash)
        return LB_NO_MEMORY(report);

    XXH3_64bits_reset(reader->hash);
    do {
        LB_TRY(fetch_line(reader, report));
        lb_buffer_print(header, "%s\n", reader->pending.data);
        if (header->size > LB_MAX_FILE)
            return LB_REFUSE(report, "the header is larger than the limit of %d MB", LB_MAX_FILE >> 20);
    } while (reader->pending.data[0] == '#' && !is_end(reader->pending.data));

    reader->pending.size = 0;
    return LB_OK;
}

static int read_end(lb_reader *reader, lb_report *report) {
    const char *line = reader->pending.data;
    char *rest = NULL;
    const uint64_t rows = strncmp(line, "# end: rows=", 12) ? 0 : strtoull(line + 12, &rest, 10);
    if (!rest || strncmp(rest, " hash=", 6) != 0 || strspn(rest + 6, "0123456789abcdef") != 16)
        return LB_REFUSE(report, "line %" PRIu64 ": the end marker is damaged", reader->line);

    const bool changed = strtoull(rest + 6, NULL, 16) != XXH3_64bits_digest(reader->hash);
    if (changed || rows != reader->rows)
        lb_notice(report,
                  "%.200s: the text was changed after it was written (it had %" PRIu64
                  " rows and has %" PRIu64 "); if you did not filter it, it is damaged",
                  reader->input.name, rows, reader->rows);

    reader->header.edited = changed || rows != reader->rows || strstr(rest, " edited");
    reader->ended = true;
    return LB_OK;
}

static bool read_cell(int column, const char *cell, size_t size, double *value) {
    if (column >= 0 && lb_column_word(column, 0)) {
        const char *word;
        for (size_t n = 0; (word = lb_column_word(column, n)); n++)
            if (strlen(word) == size && !strncmp(cell, word, size)) {
                *value = (double)n;
                return true;
            }
        return false;
    }

    return lb_number_scan(cell, value) == cell + size;
}

static int read_row(lb_reader *reader, lb_block *block, double *id, lb_report *report) {
    const char *cell = reader->pending.data;
    size_t field = 0;
    for (size_t size; *(cell += strspn(cell, " \t\r")); cell += size, field++) {
        size = strcspn(cell, " \t\r");
        const int column = field < reader->fields.count ? reader->fields.item[field] : -1;
        if (column != -1 &&
            !read_cell(column, cell, size, column >= 0 ? &block->column[column][block->rows] : id))
            return LB_REFUSE(report,
                             "line %" PRIu64 ", field %zu: '%.*s' is not a finite number or a known word",
                             reader->line, field + 1, size < 40 ? (int)size : 40, cell);
    }

    if (field != reader->fields.count)
        return LB_REFUSE(report, "line %" PRIu64 " has %zu fields, and the header names %zu", reader->line,
                         field, reader->fields.count);
    if (!(*id >= 0 && *id < 0x1p53))
        return LB_REFUSE(report, "line %" PRIu64 ": the block number is out of range", reader->line);

    const lb_job *h = &reader->header;
    if (!lb_layout_has(&reader->layout, LB_PIXEL))
        return LB_OK;

    const double *pixel = &block->column[LB_PIXEL][block->rows];
    if (!lb_pixels_are_valid(h, &*pixel, 1))
        return LB_REFUSE(report, "line %" PRIu64 ": there is no pixel %.17g", reader->line, *pixel);

    lb_node node = {0};
    if (h->request.sky == LB_SKY_HEALPIX)
        lb_healpix_locate(h->request.nside, h->request.nested, pixel, 1, &node.theta, &node.phi);
    else
        node = lb_uniq_node((int64_t)*pixel);

    if (fabs(node.theta - block->column[LB_THETA][block->rows]) +
            fabs(node.phi - block->column[LB_PHI][block->rows]) >
        ANGLE_SLACK)
        return LB_REFUSE(report,
                         "line %" PRIu64
                         ": theta and phi are not those of the pixel; use --dirs for other directions",
                         reader->line);
    return LB_OK;
}

/* Rows are gathered into the blocks they were written in, so that the results match the binary form's. */
int lb_text_next(lb_reader *reader, lb_block *block, lb_report *report) {
    for (block->rows = 0; block->rows < LB_MAX_BLOCK_ROWS; reader->pending.size = 0) {
        if (reader->pending.size == 0)
            LB_TRY(fetch_line(reader, report));
        const char *line = reader->pending.data;
        if (is_end(line) && block->rows == 0)
            return read_end(reader, report);
        if (is_end(line))
            break;
        if (!strncmp(line, "# loopbeam:", 11))
            return LB_REFUSE(report, "line %" PRIu64 ": another stream starts before this one's end marker",
                             reader->line);
        if (*line == '#' || !line[strspn(line, " \t\r")])
            continue;
        if (!lb_block_reserve(block, &reader->layout, block->rows + 1))
            return LB_NO_MEMORY(report);

        double id = floor((double)(reader->rows + block->rows) / PLAIN_BLOCK_ROWS);
        LB_TRY(read_row(reader, block, &id, report));
        if (block->rows && (uint64_t)id != block->id)
            break;

        block->id = (uint64_t)id;
        block->rows++;
    }

    lb_block_set_rows(block, block->rows);
    return LB_OK;
}
