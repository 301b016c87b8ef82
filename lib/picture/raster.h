/* A map on a rectangular grid, and the lines to draw over it, as tables for a plotting program. */
#ifndef LB_PICTURE_RASTER_H
#define LB_PICTURE_RASTER_H

#include "sky/projection.h"
#include "stream/source.h"

typedef struct {
    lb_projection projection; /* a zoom's radius of 0 is set from the beam's width */
    double mode;              /* 0 for the first */
    int column;
    int64_t width;   /* in samples */
    bool recompute;  /* each sample from the loop, if the map has it */
    bool finds_beam; /* and gives the direction of its centre */
    int threads;
    const char *path;
    bool bare;
} lb_raster_job;

int lb_print_raster(lb_raster_job job, lb_source *source, lb_report *report) LB_MUST_USE;

/* The graticule, and the loop's tangent curves, cusps and pseudocusps if `loop` is not NULL. */
int lb_print_sky_lines(const lb_raster_job *job, const lb_loop *loop, const char *history,
                       lb_report *report) LB_MUST_USE;

#endif
