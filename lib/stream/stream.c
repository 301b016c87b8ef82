#include "stream/stream.h"

#include <inttypes.h>
#include <string.h>
#include <unistd.h>
#include <xxhash.h>

#include "base/limits.h"
#include "base/packed.h"
#include "route/choice.h"
#include "sky/direction.h"
#include "sky/healpix.h"

static int write_bytes(lb_writer *writer, lb_buffer *bytes, lb_report *report) {
    if (writer->text && !bytes->failed)
        XXH3_64bits_update(writer->hash, bytes->data, bytes->size);
    return lb_output_flush(&writer->output, bytes, report);
}

/* The output is open. */
static int write_header(lb_writer *writer, const lb_job *header, bool text, const char *note_names,
                        lb_report *report) {
    writer->header = header;
    writer->layout = lb_job_layout(header);
    writer->text = text;
    writer->hash = XXH3_createState();
    if (!writer->hash)
        return LB_NO_MEMORY(report);
    XXH3_64bits_reset(writer->hash);

    LB_OWNED lb_buffer bytes = {0};
    if (!text) {
        LB_TRY(lb_output_write(&writer->output, LB_MAGIC, LB_SNIFF, report));
        lb_frame_open(&bytes, LB_FRAME_HEADER);
    }

    lb_header_print(header, true, &bytes);
    for (size_t i = 0; i < writer->layout.count; i++) {
        lb_buffer_add(&bytes, "\t", i > 0);
        lb_column_name(writer->layout.column[i], &bytes);
    }

    lb_buffer_print(&bytes, text ? "\tblock%s\n" : "\n", note_names);
    if (!text)
        lb_frame_seal(&bytes, 0);
    return write_bytes(writer, &bytes, report);
}

int lb_writer_open(lb_writer *writer, const char *path, const lb_job *header, bool text,
                   const char *note_names, lb_report *report) {
    LB_TRY(lb_output_open(&writer->output, path, false, report));
    return write_header(writer, header, text, note_names, report);
}

int lb_writer_open_pipe(lb_writer *writer, int fd, const lb_job *header, lb_report *report) {
    writer->output = (lb_output){
        .name = "to a pipe",
        .fd = dup(fd),
        .final_fd = -1, /* nothing is copied at the end */
        .open = true,
    };
    return write_header(writer, header, false, "", report);
}

void lb_writer_encode(const lb_writer *writer, const lb_block *block, uint64_t place, const lb_buffer *notes,
                      lb_buffer *bytes) {
    bytes->size = 0;
    if (writer->text) {
        lb_text_encode(writer, block, notes, bytes);
    } else {
        lb_binary_encode(writer, block, bytes);
        lb_frame_seal(bytes, 1 + place);
    }
}

int lb_writer_put(lb_writer *writer, const lb_block *block, lb_buffer *bytes, lb_report *report) {
    writer->blocks++;
    writer->rows += block->rows;
    return write_bytes(writer, bytes, report);
}

int lb_writer_finish(lb_writer *writer, lb_report *report) {
    LB_OWNED lb_buffer bytes = {0};
    const uint8_t edited = writer->header->edited;
    if (writer->text) {
        lb_buffer_print(&bytes, "# end: rows=%" PRIu64 " hash=%016" PRIx64 "%s\n", writer->rows,
                        (uint64_t)XXH3_64bits_digest(writer->hash), edited ? " edited" : "");
    } else {
        lb_frame_open(&bytes, LB_FRAME_END);
        lb_buffer_add(&bytes, &writer->rows, sizeof writer->rows);
        lb_buffer_add(&bytes, &edited, 1);
        lb_frame_seal(&bytes, 1 + writer->blocks);
    }

    LB_TRY(write_bytes(writer, &bytes, report));
    return lb_output_commit(&writer->output, report);
}

void lb_writer_close(lb_writer *writer) {
    lb_output_close(&writer->output);
    XXH3_freeState(writer->hash);
    writer->hash = NULL;
}

/* Columns are found by name, in any order, and others are passed over. */
static int parse_names(lb_reader *reader, char *line, lb_report *report) {
    lb_layout found = {.count = 0};
    char *state;
    for (const char *name = strtok_r(line, " \t\r", &state); name; name = strtok_r(NULL, " \t\r", &state)) {
        const int column = lb_column_find(name);
        if (lb_layout_has(&found, column))
            return LB_REFUSE(report, "the column %s comes twice", name);
        const bool wanted = lb_layout_has(&reader->layout, column);
        lb_layout_add(&found, column, wanted);

        int field = wanted ? column : -1;
        if (!strcmp(name, "block"))
            field = LB_BLOCK_COLUMN;
        if (!LB_PUSH(&reader->fields, field))
            return LB_NO_MEMORY(report);
    }

    for (size_t i = 0; i < reader->layout.count; i++)
        if (!lb_layout_has(&found, reader->layout.column[i])) {
            LB_OWNED lb_buffer name = {0};
            lb_column_name(reader->layout.column[i], &name);
            return LB_REFUSE(
                report,
                "the stream lacks the column %s; a filter must keep the line of names, and every column",
                lb_buffer_text(&name));
        }

    return LB_OK;
}

int lb_reader_start(lb_reader *reader, lb_report *report) {
    char *bytes;
    size_t size;
    LB_TRY(lb_input_peek(&reader->input, LB_SNIFF, &bytes, &size, report));
    if (size == 0)
        return LB_REFUSE(report, "it is empty; did an earlier stage fail?");

    reader->format = lb_format_of(bytes, size);
    if (reader->format == LB_FORMAT_FITS && !reader->maps)
        return LB_REFUSE(report, "wrong kind of stream: it is a FITS map, which this tool does not read");
    if (reader->format == LB_FORMAT_FITS)
        return reader->maps->start(reader, report);
    if (reader->columns)
        return LB_REFUSE(report, "--columns is for a FITS map, and this is a stream");

    LB_TRY(lb_refuse_packed(bytes, size, report));

    LB_OWNED lb_buffer text = {0};
    if (reader->format == LB_FORMAT_BINARY)
        LB_TRY(lb_binary_start(reader, &text, report));
    else
        LB_TRY(lb_text_start(reader, &text, report));

    if (text.failed)
        return LB_NO_MEMORY(report);
    if (text.size == 0 || text.data[text.size - 1] != '\n')
        return LB_REFUSE(report, "the header is damaged");

    text.data[text.size - 1] = 0;
    char *names = strrchr(text.data, '\n');
    if (names)
        *names++ = 0;

    LB_TRY(lb_header_parse(text.data, &reader->header, report));
    reader->layout = lb_job_layout(&reader->header);
    return parse_names(reader, names, report);
}

bool lb_pixels_are_valid(const lb_job *header, const double *pixel, size_t count) {
    double first = 4;
    double end = (double)(INT64_C(16) << 2 * LB_MAX_ORDER);
    if (header->request.sky == LB_SKY_HEALPIX) {
        first = 0;
        end = (double)lb_healpix_count(header->request.nside);
    }

    for (size_t i = 0; i < count; i++)
        if (!(pixel[i] >= first && pixel[i] < end && pixel[i] == (double)(int64_t)pixel[i]))
            return false;
    return true;
}

/* Everything that later serves as an index or steers a computation. */
static int check_block(const lb_reader *reader, const lb_block *block, lb_report *report) {
    const lb_job *h = &reader->header;
    const double *mode = block->column[LB_M];
    for (size_t row = 0; row < block->rows; row++) {
        const double replicate = h->planned.rows.band_columns ? block->column[LB_REPLICATE][row] : 0;
        if ((row && mode[row] == mode[row - 1] && replicate == 0) ||
            lb_route_has_row(h, mode[row], replicate))
            continue;
        if (lb_route_has_row(h, mode[row], 0))
            return LB_REFUSE(report, "a row's replicate is not among those of its band");
        return LB_REFUSE(report, "a row has m = %.15g, which is not among the header's modes", mode[row]);
    }

    for (size_t row = 0; h->request.sky != LB_SKY_HEALPIX && row < block->rows; row++) {
        const char *fault =
            lb_direction_fault((double[]){block->column[LB_THETA][row], block->column[LB_PHI][row]});
        if (fault)
            return LB_REFUSE(report, "in a row, %s", fault);
    }
    for (size_t i = 0; i < reader->layout.count; i++) {
        const int column = reader->layout.column[i];
        for (size_t n = 0; lb_column_word(column, 0) && n <= block->lit; n++) {
            const double word = n < block->lit ? block->column[column][n] : block->fill[column];
            if (word != 0 && !(word > 0 && word < 256 && lb_column_word(column, (size_t)word)))
                return LB_REFUSE(report, "a row has an unknown method or flag");
            while (n + 1 < block->lit && block->column[column][n + 1] == word)
                n++;
        }
    }
    return LB_OK;
}

int lb_reader_next(lb_reader *reader, lb_block *block, lb_report *report) {
    if (reader->format == LB_FORMAT_FITS)
        return reader->maps->next(reader, block, report);

    if (reader->format == LB_FORMAT_BINARY)
        LB_TRY(lb_binary_next(reader, block, report));
    else
        LB_TRY(lb_text_next(reader, block, report));

    if (!reader->ended) {
        reader->rows += block->rows;
        return check_block(reader, block, report);
    }

    char *bytes;
    size_t size;
    LB_TRY(lb_input_peek(&reader->input, 1, &bytes, &size, report));
    if (size)
        return LB_REFUSE(report, "data follows the end marker; give several streams as separate files");
    return LB_OK;
}

void lb_reader_close(lb_reader *reader) {
    if (reader->maps)
        reader->maps->stop(reader);
    lb_input_close(&reader->input);
    lb_job_free(&reader->header);
    free(reader->fields.item);
    free(reader->pending.data);
    XXH3_freeState(reader->hash);
    *reader = (lb_reader){0};
}
