/* Streams of centres, integrals and flux, in text or binary form. docs/formats.md describes both. */
#ifndef LB_STREAM_H
#define LB_STREAM_H

#include "stream/header.h"
#include "text/input.h"
#include "text/output.h"

/* Start from {0}. */
typedef struct {
    lb_output output;
    const lb_job *header;
    lb_layout layout;
    bool text;
    uint64_t blocks, rows;
    void *hash; /* of the text so far */
} lb_writer;

/* `note_names` are the tab-led names of columns that only the text form spells out, or "". */
int lb_writer_open(lb_writer *writer, const char *path, const lb_job *header, bool text,
                   const char *note_names, lb_report *report) LB_MUST_USE;
/* A binary stream to a copy of this descriptor. */
int lb_writer_open_pipe(lb_writer *writer, int fd, const lb_job *header, lb_report *report) LB_MUST_USE;

/* Safe on several threads at once. `place` is the number of blocks that go before this one. `notes` is NULL,
 * or each row's tab-led cells for those columns. */
void lb_writer_encode(const lb_writer *writer, const lb_block *block, uint64_t place, const lb_buffer *notes,
                      lb_buffer *bytes);
int lb_writer_put(lb_writer *writer, const lb_block *block, lb_buffer *bytes, lb_report *report) LB_MUST_USE;
/* Writes the end marker and commits the file. */
int lb_writer_finish(lb_writer *writer, lb_report *report) LB_MUST_USE;
void lb_writer_close(lb_writer *writer);

/* The column, in a file, of each block's number. */
enum { LB_BLOCK_COLUMN = -2 };

typedef struct lb_reader lb_reader;

/* How to read a FITS map; see lb_fits_reading. */
typedef struct {
    int (*start)(lb_reader *reader, lb_report *report);
    int (*next)(lb_reader *reader, lb_block *block, lb_report *report);
    void (*stop)(lb_reader *reader);
} lb_map_reading;

/* Start from {0}, with `input` opened. */
struct lb_reader {
    lb_input input;
    const lb_map_reading *maps; /* NULL refuses them */
    const char *columns;        /* of a map, by --columns; or NULL */
    lb_job header;
    lb_layout layout;
    lb_format format;
    LB_LIST(int) fields; /* the file's columns; -1 for one that is not wanted */
    uint64_t frames, rows, line;
    void *hash;
    lb_buffer pending; /* a text line that has been read and not used */
    void *fits;
    bool ended;
};

/* Reads the header of a stream or a FITS map. */
int lb_reader_start(lb_reader *reader, lb_report *report) LB_MUST_USE;
/* Gives a block of at least one row, or sets reader->ended at a whole end marker. */
int lb_reader_next(lb_reader *reader, lb_block *block, lb_report *report) LB_MUST_USE;
void lb_reader_close(lb_reader *reader);

/* The two forms, for stream.c. */
void lb_text_encode(const lb_writer *writer, const lb_block *block, const lb_buffer *notes, lb_buffer *bytes);
int lb_text_start(lb_reader *reader, lb_buffer *header, lb_report *report) LB_MUST_USE;
int lb_text_next(lb_reader *reader, lb_block *block, lb_report *report) LB_MUST_USE;

/* A frame is opened with its type, filled, and sealed with its place in the stream. */
enum { LB_FRAME_HEADER = 'H', LB_FRAME_BLOCK = 'B', LB_FRAME_END = 'E' };
void lb_frame_open(lb_buffer *bytes, char type);
void lb_frame_seal(lb_buffer *bytes, uint64_t place);
void lb_binary_encode(const lb_writer *writer, const lb_block *block, lb_buffer *bytes);
int lb_binary_start(lb_reader *reader, lb_buffer *header, lb_report *report) LB_MUST_USE;
int lb_binary_next(lb_reader *reader, lb_block *block, lb_report *report) LB_MUST_USE;

bool lb_pixels_are_valid(const lb_job *header, const double *pixel, size_t count);

#define LB_CUT_SHORT                                                                                         \
    "the stream is cut short: it has no end marker, so an earlier stage failed or the file is incomplete"

#endif
