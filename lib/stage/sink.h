/* Where a stage's blocks go: a stream or a FITS file, straight or by way of a whole map. */
#ifndef LB_SINK_H
#define LB_SINK_H

#include "fits/fits.h"
#include "stage/regrid.h"
#include "stream/source.h"

typedef struct {
    const char *path;
    bool text;
    const lb_map_writing *fits; /* NULL for a stream */
    int64_t flatten;            /* the nside to flatten a multi-order map to, or 0 */
    bool nested;                /* its ordering */
} lb_destination;

/* Start from {0}. */
typedef struct {
    lb_destination to;
    lb_job header; /* shallow */
    bool gathering;
    lb_regrid regrid;
    lb_writer stream;
    lb_fits_writer fits;
    lb_buffer bytes;
} lb_sink;

int lb_sink_open(lb_sink *sink, const lb_destination *to, const lb_job *header,
                 lb_report *report) LB_MUST_USE;
void lb_sink_close(lb_sink *sink);

/* What a stage does to each block, on some thread, and then in order on one thread at a time. */
typedef struct {
    int (*work)(void *context, lb_block *block, int thread, lb_report *report);
    void (*watch)(void *context, const lb_block *block); /* may be NULL; it gets NULL after the last */
    void *context;
} lb_filter_steps;

/* Passes every block from the source to the sink, and finishes the sink. */
int lb_pump(lb_source *source, const lb_filter_steps *steps, lb_sink *sink, int threads,
            lb_report *report) LB_MUST_USE;

#endif
