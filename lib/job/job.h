/* What the solver is asked for, and what it has settled: the loop, the modes, the sky, the tolerance and the
 * route. Every block of rows is read against its job. A stream's header is the job as text. */
#ifndef LB_JOB_H
#define LB_JOB_H

#include "base/modes.h"
#include "base/rates.h"
#include "flux/time_domain.h"
#include "job/block.h"
#include "method/engine.h"

/* How far the rows have come. */
typedef enum { LB_CENTERS, LB_INTEGRALS, LB_FLUX, LB_KINDS } lb_kind;

typedef enum {
    LB_SKY_QUADRATURE, /* the whole sky, on directions of the route's choice */
    LB_SKY_HEALPIX,
    LB_SKY_MULTIORDER,
    LB_SKY_PATCH,
    LB_SKY_NAMED,
    LB_SKIES
} lb_sky;

/* What a job's rows hold. The route sets it, and it is all that the stages know of the route. {0} is the
 * usual row: one mode in one direction, with its integrals. */
typedef struct {
    bool many_modes;      /* a row is the flux of a band of modes, with no integrals */
    bool many_directions; /* once evaluated it is also a sum over directions, and its own means nothing */
    bool band_columns;    /* it has replicate, m_high, pdot and sum_power */
    bool sky_errors;      /* it has the error of its sky */
    bool scattered;       /* a mode has too few directions to pay for tables of plane waves */

    /* Further rows, with m = LB_ALL_MODES, hold all modes together. The sum may need them or not. */
    enum { LB_NO_ALL_MODE_ROWS, LB_NEEDED_ALL_MODE_ROWS, LB_SPARE_ALL_MODE_ROWS } all_mode_rows;
} lb_row_contents;

/* Start from {0}. */
typedef struct {
    lb_kind kind;
    lb_buffer history; /* one command to a line */
    lb_loop loop;      /* a map from another program has none */

    lb_doubles modes;
    lb_mode_index index;
    double band_high;   /* if it is not 0, the job is the sum from its only mode up to this one */
    bool modes_unknown; /* such a map's extensions are numbered 1, 2, ... in their place */
    bool all_modes;     /* the job is the sum over all modes */

    lb_sky sky;
    int64_t nside, directions;
    uint64_t directions_hash;
    bool nested;
    bool by_direction;      /* a block holds many modes of a few directions, and not the other way round */
    bool averaged;          /* pixels hold means, and not the values at their centres */
    bool vector_sky_errors; /* the sky's errors are of pdot and Ldot too, beside that of the power */
    bool edited;            /* the rows were changed on their way */

    double tolerance;
    double effort; /* scales the time that a hard sum may take; 0 for the default */
    lb_goal goal;
    lb_method_id method;
    bool best_effort; /* no tolerance was given, so it is only aimed at */
    bool moments, stokes;
    int64_t shard, shards; /* 0 if unsplit */

    /* The route, its private state, and what it has settled for the other steps. */
    const struct lb_route *route;
    void *route_state;
    void (*release_route_state)(void *state);
    lb_row_contents rows;
    double power_scale, top_mode; /* as in lb_settings */
    bool total_only;              /* it has no spectrum */

    /* Nobody asked for rows of many directions. Whoever needs real ones may have the job done again. */
    bool summed_for_speed;
} lb_job;

void lb_job_free(lb_job *job);

/* For a job that has borrowed its loop. */
void lb_job_free_but_loop(lb_job *job);

/* Leaves the job with no route. */
void lb_job_drop_route(lb_job *job);

/* The columns that the job's rows have, in their order. */
lb_layout lb_job_layout(const lb_job *job);

/* Refuses a job whose parts do not fit together, and indexes its modes. */
int lb_job_check(lb_job *job, lb_report *report) LB_MUST_USE;

static inline bool lb_job_has_loop(const lb_job *job) {
    return job->loop.mover[0].kind != NULL;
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

    if (job->rows.many_directions) {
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
