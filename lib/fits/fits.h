/* HEALPix maps in FITS files: one binary table for each mode. Other code reaches this through lb_fits_reading
 * and lb_fits_writing. */
#ifndef LB_FITS_H
#define LB_FITS_H

#include "stream/stream.h"

/* A column of a map, and the stream's column that it holds. */
typedef struct {
    int column;
    const char *name, *meaning;
} lb_fits_column;
/* Places in lb_fits_columns, after the power. Only a band's map has the errors. */
enum { LB_FITS_LDOT = 1, LB_FITS_STOKES = 4, LB_FITS_ERRORS = 7, LB_FITS_COLUMNS = 9 };
extern const lb_fits_column lb_fits_columns[LB_FITS_COLUMNS];
extern const lb_fits_column lb_fits_snr_columns[2];

/* FITS comes in records of 2880 bytes. A loop of up to LB_FITS_LONGEST_KEYWORD bytes is stored as a keyword,
 * and a longer one as an extension after the maps, since cfitsio's time to write a keyword goes as the square
 * of its length. */
enum { LB_FITS_RECORD = 2880, LB_FITS_LONGEST_KEYWORD = 1 << 18 };

/* Start from {0}. */
typedef struct {
    lb_output output;
    const lb_job *header;
    lb_layout layout;
    const lb_fits_column *column[LB_FITS_COLUMNS];
    size_t columns;
    lb_buffer bytes, loop;
    bool *written; /* by the mode's place in the header */
    int64_t maps;  /* finished */
    int64_t size;  /* of the file so far */
    /* The map in hand; its mode is 0 between maps. */
    double mode, power_err, ldot_err, sky_err;
    int64_t start, rows, next; /* `next` is the pixel due, at the finest order for a multi-order map */
    uint64_t sum;

    /* The map's multi-order cells, which wait to be sorted. */
    uint32_t orders; /* a bit for each that they have */
    lb_buffer cells;
    int waiting_cells;
    int64_t waiting_size;
} lb_fits_writer;

typedef struct {
    int (*open)(lb_fits_writer *writer, const char *path, const lb_job *header, lb_report *report);
    /* Rows come mode after mode, and within a mode in the order of their pixels. */
    int (*put)(lb_fits_writer *writer, const lb_block *block, lb_report *report);
    int (*finish)(lb_fits_writer *writer, lb_report *report);
    void (*close)(lb_fits_writer *writer);
} lb_map_writing;
extern const lb_map_writing lb_fits_writing;

/* Whole header units, with the checksums of the data so far. They are the same size whatever those are. */
int lb_fits_primary_header(const lb_fits_writer *writer, lb_buffer *cards, lb_report *report) LB_MUST_USE;
int lb_fits_map_header(const lb_fits_writer *writer, lb_buffer *cards, lb_report *report) LB_MUST_USE;

int lb_fits_loop_header(const lb_fits_writer *writer, lb_buffer *cards, lb_report *report) LB_MUST_USE;

/* A map as a flux stream. UNSEEN and NaN pixels come as NaN. */
extern const lb_map_reading lb_fits_reading;

#endif
