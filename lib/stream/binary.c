/* The binary form: frames of a length, a type, a body and a hash. A block's columns are stored whole, or
 * as one number where they are constant or count up; a HEALPix map's angles follow from its pixels. */
#include <string.h>

#include "base/limits.h"
#include "stream/hash.h"
#include "stream/stream.h"

#if __BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__
#error "Binary streams are little-endian, and big-endian machines are not supported."
#endif

enum { CONSTANT, COUNTING, FULL, DERIVED };
enum { HAS_FILL = 0x80 };
/* Four times the bytes of our widest row, which leaves room for later columns. */
enum { LONGEST_ROW = 2048 };

static uint64_t hash_of(const void *bytes, size_t size, uint64_t seed) {
    static lb_hasher *const paths[] = {LB_EACH_PATH(lb_hash)};
    return paths[lb_simd_best()](bytes, size, seed);
}

void lb_frame_open(lb_buffer *bytes, char type) {
    lb_buffer_add(bytes, "\0\0\0\0", sizeof(uint32_t));
    lb_buffer_add(bytes, &type, 1);
}

/* The frame's place seeds its hash, so that frames cannot be lost or swapped unnoticed. */
void lb_frame_seal(lb_buffer *bytes, uint64_t place) {
    if (bytes->failed)
        return;
    const uint32_t size = (uint32_t)(bytes->size - sizeof size);
    memcpy(bytes->data, &size, sizeof size);
    const uint64_t hash = hash_of(bytes->data, bytes->size, place);
    lb_buffer_add(bytes, &hash, sizeof hash);
}

static bool is_derived(const lb_job *header, int column) {
    return header->request.sky == LB_SKY_HEALPIX &&
           (column == LB_THETA || column == LB_PHI || column == LB_WEIGHT);
}

static uint8_t coding_of(const double *value, size_t count) {
    if (count == 0)
        return FULL;
    if (memcmp(value, value + 1, (count - 1) * sizeof *value) == 0)
        return CONSTANT;

    for (int i = 1; i < (int)count; i++)
        if (value[i] != value[0] + i)
            return FULL;
    return COUNTING;
}

void lb_binary_encode(const lb_writer *writer, const lb_block *block, lb_buffer *bytes) {
    const uint32_t counts[2] = {(uint32_t)block->rows, (uint32_t)block->lit};
    lb_frame_open(bytes, LB_FRAME_BLOCK);
    lb_buffer_add(bytes, &block->id, sizeof block->id);
    lb_buffer_add(bytes, counts, sizeof counts);
    if (block->lit > 0 && block->lit < block->rows)
        lb_buffer_add(bytes, block->is_lit, block->rows);

    for (size_t i = 0; i < writer->layout.count; i++) {
        const int column = writer->layout.column[i];
        const size_t count = column < LB_FIRST_VALUE ? block->rows : block->lit;
        const uint8_t coding =
            is_derived(writer->header, column) ? DERIVED : coding_of(block->column[column], count);
        const uint8_t tag = (uint8_t)(coding | (column < LB_FIRST_VALUE ? 0 : HAS_FILL));

        lb_buffer_add(bytes, &tag, 1);
        if (tag & HAS_FILL)
            lb_buffer_add(bytes, &block->fill[column], sizeof(double));
        if (coding == FULL)
            lb_buffer_add(bytes, block->column[column], count * sizeof(double));
        else if (coding != DERIVED)
            lb_buffer_add(bytes, block->column[column], sizeof(double));
    }
}

/* The body of a frame. Reading past its end sets `overrun` and gives zeros. */
typedef struct {
    const char *at, *end;
    bool overrun;
} body;

static void take(body *b, void *target, size_t size) {
    b->overrun = b->overrun || size > (size_t)(b->end - b->at);
    if (target && b->overrun)
        memset(target, 0, size);
    else if (target && size)
        memcpy(target, b->at, size);

    if (!b->overrun)
        b->at += size;
}

static int damaged(lb_report *report, const char *what) {
    return LB_REFUSE(report, "the stream is damaged: %s", what);
}

static int read_frame(lb_reader *reader, char *type, body *b, lb_report *report) {
    char *bytes;
    size_t got;
    uint32_t size;
    uint64_t hash;

    LB_TRY(lb_input_peek(&reader->input, sizeof size, &bytes, &got, report));
    if (got < sizeof size)
        return LB_REFUSE(report, LB_CUT_SHORT);

    memcpy(&size, bytes, sizeof size);
    if (size == 0 || size > (reader->frames ? (size_t)LB_MAX_BLOCK_ROWS * LONGEST_ROW : (size_t)LB_MAX_FILE))
        return damaged(report, "a frame has an impossible length");

    const size_t hashed = sizeof size + size;
    LB_TRY(lb_input_peek(&reader->input, hashed + sizeof hash, &bytes, &got, report));
    if (got < hashed + sizeof hash)
        return LB_REFUSE(report, LB_CUT_SHORT);

    memcpy(&hash, bytes + hashed, sizeof hash);
#ifndef FUZZING_BUILD_MODE_UNSAFE_FOR_PRODUCTION /* a fuzzer would never get past the hash */
    if (hash != hash_of(bytes, hashed, reader->frames))
        return damaged(report, "a frame does not match its checksum");
#endif
    reader->frames++;
    lb_input_skip(&reader->input, got);
    *type = bytes[sizeof size];
    *b = (body){bytes + sizeof size + 1, bytes + hashed, false};
    return LB_OK;
}

int lb_binary_start(lb_reader *reader, lb_buffer *header, lb_report *report) {
    char *bytes;
    char type;
    size_t got;
    LB_TRY(lb_input_peek(&reader->input, LB_SNIFF, &bytes, &got, report));
    if (memcmp(bytes, LB_MAGIC, got) != 0)
        return LB_REFUSE(
            report, "not a loopbeam stream, or one that a text tool has damaged; filter the --text form");

    lb_input_skip(&reader->input, got);
    body b;
    LB_TRY(read_frame(reader, &type, &b, report));
    lb_buffer_add(header, b.at, (size_t)(b.end - b.at));
    return type == LB_FRAME_HEADER ? LB_OK : damaged(report, "it has no header");
}

static void fill_column(double *value, int count, double first, double step) {
    for (int i = 0; i < count; i++)
        value[i] = first + step * i;
}

static bool read_column(const lb_job *header, body *b, int column, lb_block *block) {
    uint8_t tag;
    take(b, &tag, 1);

    const int coding = tag & ~HAS_FILL;
    const size_t count = tag & HAS_FILL ? block->lit : block->rows;
    if (coding > DERIVED || (column >= 0 && ((coding == DERIVED) != is_derived(header, column) ||
                                             !(tag & HAS_FILL) != (column < LB_FIRST_VALUE))))
        return false;

    double *const value = column >= 0 ? block->column[column] : NULL;
    double first = 0;
    if (tag & HAS_FILL)
        take(b, value ? &block->fill[column] : NULL, sizeof(double));
    if (coding == FULL)
        take(b, value, count * sizeof(double));

    if (coding == FULL || coding == DERIVED)
        return true;

    take(b, &first, sizeof first);
    if (value)
        fill_column(value, (int)count, first, coding == COUNTING);
    return true;
}

/* Any byte but 0 means lit, and becomes 1. */
static uint32_t count_lit(uint8_t *is_lit, uint32_t rows) {
    uint32_t lit = 0;
    for (size_t row = 0; row < rows; row++) {
        is_lit[row] = is_lit[row] != 0;
        lit += is_lit[row];
    }
    return lit;
}

static int read_block(lb_reader *reader, body *b, lb_block *block, lb_report *report) {
    uint32_t counts[2];
    take(b, &block->id, sizeof block->id);
    take(b, counts, sizeof counts);
    if (counts[0] == 0 || counts[0] > LB_MAX_BLOCK_ROWS || counts[1] > counts[0])
        return damaged(report, "a block has an impossible number of rows");
    if (!lb_block_reserve(block, &reader->layout, counts[0]))
        return LB_NO_MEMORY(report);

    lb_block_set_rows(block, counts[0]);
    bool good = true;
    if (counts[1] < counts[0]) {
        memset(block->is_lit, 0, block->rows);
        take(b, block->is_lit, counts[1] ? block->rows : 0);
        block->lit = count_lit(block->is_lit, counts[0]);
        good = block->lit == counts[1];
    }

    for (size_t i = 0; good && i < reader->fields.count; i++)
        good = read_column(&reader->header, b, reader->fields.item[i], block);

    if (good && lb_layout_has(&reader->layout, LB_PIXEL))
        good = lb_pixels_are_valid(&reader->header, block->column[LB_PIXEL], block->rows);
    if (!good || b->overrun || b->at != b->end)
        return damaged(report, "a block does not fit the header");

    if (reader->header.request.sky == LB_SKY_HEALPIX)
        lb_block_locate(block, &reader->header);
    return LB_OK;
}

int lb_binary_next(lb_reader *reader, lb_block *block, lb_report *report) {
    char type;
    body b;
    LB_TRY(read_frame(reader, &type, &b, report));
    if (type == LB_FRAME_BLOCK)
        return read_block(reader, &b, block, report);

    uint64_t rows;
    uint8_t edited;
    take(&b, &rows, sizeof rows);
    take(&b, &edited, sizeof edited);
    if (type != LB_FRAME_END || b.overrun || rows != reader->rows)
        return damaged(report, "its end marker does not fit it");

    reader->header.edited = edited;
    reader->ended = true;
    return LB_OK;
}
