/* The flux of a band of modes in each of some directions. A narrow band takes every mode. A wide one takes
 * LB_PIXEL_REPLICATES combs of modes, each with a random first tooth, whose scatter is the error. */
#ifndef LB_SUM_PIXEL_BAND_H
#define LB_SUM_PIXEL_BAND_H

#include "band/band.h"

enum { LB_PIXEL_REPLICATES = 8 };

/* Only the directions' angles are read. */
int lb_pixel_band_evaluate(lb_teeth_source *source, const lb_loop *loop, const lb_bands *bands,
                           bool with_ldot, const lb_ray *directions, size_t count, lb_rates *flux,
                           lb_report *report) LB_MUST_USE;

#endif
