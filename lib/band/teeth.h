/* The flux of combs of modes: by the comb kernels, or by one of the paper's methods, a ray at a time. */
#ifndef LB_BAND_TEETH_H
#define LB_BAND_TEETH_H

#include "flux/comb.h"
#include "method/engine.h"

typedef struct {
    lb_comb_engine *combs;
    lb_engine *method; /* NULL for the kernels, which alone can find Ldot at only some of the teeth */
} lb_teeth_source;

int lb_teeth_run(lb_teeth_source *source, const lb_comb *comb, const lb_ray *rays, size_t count,
                 const lb_teeth_receiver *receiver, lb_report *report) LB_MUST_USE;

#endif
