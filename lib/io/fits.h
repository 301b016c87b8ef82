/* HEALPix maps in FITS files: one binary table for each mode. */
#ifndef LB_FITS_H
#define LB_FITS_H

#include "io/stream.h"

/* A column of a map, and the stream's column that it holds. */
typedef struct {
    int column;
    const char *name, *unit, *meaning;
} lb_fits_column;
enum { LB_FITS_COLUMNS = 7 };
extern const lb_fits_column lb_fits_columns[LB_FITS_COLUMNS];

/* Start from {0}. */
typedef struct {
    lb_output output;
    const lb_header *header;
    lb_layout layout;
    lb_buffer bytes;
    bool *written; /* by the mode's place in the header */
    int64_t maps;  /* finished */
    int64_t size;  /* of the file so far */
    /* The map in hand; its mode is 0 between maps. */
    double mode, power_err, ldot_err, sky_err;
    int64_t start, rows, next; /* `next` is the pixel due, at the finest order for a multi-order map */
    int order;
    uint64_t sum;
} lb_fits_writer;

int lb_fits_open(lb_fits_writer *writer, const char *path, const lb_header *header,
                 lb_report *report) LB_MUST_USE;
/* Rows come mode after mode, and within a mode in the order of their pixels. */
int lb_fits_put(lb_fits_writer *writer, const lb_block *block, lb_report *report) LB_MUST_USE;
int lb_fits_finish(lb_fits_writer *writer, lb_report *report) LB_MUST_USE;
void lb_fits_close(lb_fits_writer *writer);

/* Whole header units, with the checksums of the data so far. They are the same size whatever those are. */
int lb_fits_primary_header(const lb_fits_writer *writer, lb_buffer *cards, lb_report *report) LB_MUST_USE;
int lb_fits_map_header(const lb_fits_writer *writer, lb_buffer *cards, lb_report *report) LB_MUST_USE;

/* A map as a flux stream, for stream.c. UNSEEN and NaN pixels come as NaN. */
int lb_fits_start(lb_reader *reader, lb_report *report) LB_MUST_USE;
int lb_fits_next(lb_reader *reader, lb_block *block, lb_report *report) LB_MUST_USE;
void lb_fits_stop(lb_reader *reader);

#endif
