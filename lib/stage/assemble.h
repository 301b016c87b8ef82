/* The stage that turns integrals into flux. It also passes flux on, to merge shards or flatten a map. */
#ifndef LB_STAGE_ASSEMBLE_H
#define LB_STAGE_ASSEMBLE_H

#include "stage/sink.h"

int lb_stage_assemble(lb_source *source, bool stokes, const lb_destination *to, int threads,
                      lb_report *report) LB_MUST_USE;

#endif
