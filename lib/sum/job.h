/* What the solver is asked for, and what it has settled: the loop, the modes, the sky and the tolerance.
 * Every block of rows is read against its job. A stream's header is the job as text. */
#ifndef LB_JOB_H
#define LB_JOB_H

#include "base/modes.h"
#include "flux/time_domain.h"
#include "method/engine.h"
#include "sum/band.h"
#include "sum/block.h"
#include "sum/panels.h"

/* How far the rows have come. */
typedef enum { LB_CENTERS, LB_INTEGRALS, LB_FLUX, LB_KINDS } lb_kind;

typedef enum {
    LB_SKY_QUADRATURE, /* a grid for each mode */
    LB_SKY_HEALPIX,
    LB_SKY_MULTIORDER,
    LB_SKY_PATCH,
    LB_SKY_NAMED,
    /* Rays for each band of modes. Once they are evaluated, a row is the flux of many rays in one bin. */
    LB_SKY_BANDS,
    LB_SKIES
} lb_sky;

/* Start from {0}. */
typedef struct {
    lb_kind kind;
    lb_buffer history; /* one command to a line */
    lb_loop loop;      /* a map from another program has none */

    lb_doubles modes;
    lb_mode_index index;
    bool modes_unknown; /* such a map's extensions are numbered 1, 2, ... in their place */
    double band_high;   /* if it is not 0, the job is the sum from its only mode up to this one */
    bool all_modes;     /* the job is the sum over all modes */

    /* How a sum over modes is done: by a fit through job.modes, or in bands. With time_domain, rows of
     * LB_ALL_MODES give the total as well. */
    lb_fit fit;
    lb_bands bands;
    double band_tolerance; /* of the bands' integrals */
    bool time_domain;

    lb_sky sky;
    int64_t nside, directions;
    uint64_t directions_hash;
    bool nested;
    bool by_direction;      /* a block holds many modes of a few directions, and not the other way round */
    bool averaged;          /* pixels hold means, and not the values at their centres */
    bool vector_sky_errors; /* rows have the sky's errors of pdot and Ldot, beside that of the power */
    bool edited;            /* the rows were changed on their way */

    double tolerance;
    bool best_effort; /* no tolerance was given, so this one is only aimed at */
    lb_goal goal;
    lb_method_id method;
    bool moments, stokes;
    int64_t shard, shards; /* 0 if unsplit */
} lb_job;

void lb_job_free(lb_job *job);

/* The columns that the job's rows have, in their order. */
lb_layout lb_job_layout(const lb_job *job);

/* True if a row may have this mode. */
bool lb_job_has_mode(const lb_job *job, double mode);

/* For a mode that the job has, on a sky of bands. */
bool lb_job_has_replicate(const lb_job *job, double mode, double replicate);

/* Refuses a job whose parts do not fit together, and indexes its modes. */
int lb_job_check(lb_job *job, lb_report *report) LB_MUST_USE;

static inline bool lb_job_has_loop(const lb_job *job) {
    return job->loop.mover[0].kind != NULL;
}

static inline bool lb_job_has_fit(const lb_job *job) {
    return job->fit.edge.count > 0;
}

/* True if evaluated rows hold the summed flux of a band of modes, in place of I and M. */
static inline bool lb_job_is_summed(const lb_job *job) {
    return job->bands.count > 0 || job->band_high > 0;
}

static inline bool lb_sky_has_uniq(lb_sky sky) {
    return sky == LB_SKY_MULTIORDER || sky == LB_SKY_PATCH;
}

static inline bool lb_sky_is_map(lb_sky sky) {
    return sky == LB_SKY_HEALPIX || lb_sky_has_uniq(sky);
}

/* Sets theta, phi and the weight of a map's rows from their pixels. */
void lb_block_locate(lb_block *block, const lb_job *job);

/* One row of a block of flux, per steradian. */
static inline lb_rates lb_row_flux(const lb_job *job, const lb_block *block, lb_cursor at,
                                   lb_compass *compass) {
    lb_rates flux = {.power = lb_block_get(block, at, LB_POWER),
                     .power_err = lb_block_get(block, at, LB_POWER_ERR)};
    flux.pdot_err = flux.power_err;

    if (job->sky == LB_SKY_BANDS) {
        for (int i = 0; i < 3; i++)
            flux.pdot[i] = lb_block_get(block, at, LB_PDOT + i);
    } else if (flux.power != 0) {
        const lb_vec k = lb_block_frame(block, at.row, compass).k;
        for (int i = 0; i < 3; i++)
            flux.pdot[i] = flux.power * lb_component(k, i);
    }

    if (job->moments) {
        for (int i = 0; i < 3; i++)
            flux.ldot[i] = lb_block_get(block, at, LB_LDOT + i);
        flux.ldot_err = lb_block_get(block, at, LB_LDOT_ERR);
    }
    return flux;
}

#endif
