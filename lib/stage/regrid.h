/* Gathers flux into whole HEALPix maps on disk, and gives them back mode after mode. That turns rows
 * by direction into maps, and flattens a multi-order map so that its sum is kept. */
#ifndef LB_REGRID_H
#define LB_REGRID_H

#include "stream/header.h"
#include "text/spool.h"

typedef struct {
    double weight, pixels, power_err, ldot_err, sky_err;
} lb_regrid_mode;

/* Start from {0}. */
typedef struct {
    const lb_job *from, *to;
    lb_layout values;
    lb_spool spool;
    int64_t stride;
    lb_regrid_mode *mode;
} lb_regrid;

int lb_regrid_init(lb_regrid *regrid, const lb_job *from, const lb_job *to, lb_report *report) LB_MUST_USE;
void lb_regrid_free(lb_regrid *regrid);
int lb_regrid_add(lb_regrid *regrid, const lb_block *block, lb_report *report) LB_MUST_USE;
int lb_regrid_replay(lb_regrid *regrid, int (*put)(void *context, const lb_block *block, lb_report *report),
                     void *context, lb_report *report) LB_MUST_USE;

#endif
