/* A job is a loop, a request, and what was planned for it. Every block of rows is read against its job. A
 * stream's header is the job as text. */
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

/* What one row stands for. Only the first kind has integrals, and the last has no direction of its own. */
typedef enum { LB_ROW_OF_ONE_MODE, LB_ROW_OF_A_BAND, LB_ROW_OF_A_BAND_OVER_A_SKY } lb_row_kind;

/* What a job's rows hold. The route sets it, and it is all that the stages know of the route. */
typedef struct {
    lb_row_kind kind;

    bool band_columns; /* it has replicate, m_high, pdot and sum_power */
    bool sky_errors;   /* it has the error of its sky */
    bool scattered;    /* a mode has too few directions to pay for tables of plane waves */

    /* Further rows, with m = LB_ALL_MODES, hold all modes together. The sum may need them or not. */
    enum { LB_NO_ALL_MODE_ROWS, LB_NEEDED_ALL_MODE_ROWS, LB_SPARE_ALL_MODE_ROWS } all_mode_rows;
} lb_row_contents;

/* What the user asked for. Each stage adds its own options, and no plan changes any of it. */
typedef struct {
    bool all_modes;   /* the sum over all modes */
    double band_high; /* if it is not 0, the sum from the job's only mode up to this one */

    lb_sky sky;
    int64_t nside;
    bool nested;

    double tolerance;
    bool best_effort; /* no tolerance was given, so it is only aimed at */
    double effort;    /* scales the time that a hard sum may take; 0 for the default */

    lb_method_id method;
    bool moments, stokes;
    int64_t shard, shards; /* 0 if unsplit */
} lb_request;

/* What the plan has settled for the later steps. */
typedef struct {
    const struct lb_route *route;
    void *route_state; /* private to the route */
    void (*release_route_state)(void *state);

    lb_row_contents rows;
    bool by_direction;      /* a block holds many modes of a few directions, and not the other way round */
    bool vector_sky_errors; /* the sky's errors are of pdot and Ldot too, beside that of the power */
    bool summed_for_speed; /* nobody asked for rows over a sky, so a stage that needs real directions may plan
                              again */
    bool total_only;       /* there is no spectrum */

    lb_goal goal;
    double power_scale, top_mode; /* as in lb_settings */
} lb_planned;

/* Start from {0}. */
typedef struct {
    lb_loop loop; /* a map from another program has none */
    lb_request request;
    lb_planned planned;

    /* The modes that were asked for; for all modes, those that the plan lists one by one. */
    lb_doubles modes;
    lb_mode_index index;

    /* What is known of the rows in hand. */
    lb_kind kind;
    lb_buffer history; /* one command to a line */
    int64_t directions;
    uint64_t directions_hash;
    bool modes_unknown; /* a foreign map's extensions are numbered 1, 2, ... in their place */
    bool averaged;      /* pixels hold means, and not the values at their centres */
    bool holds_snr;     /* a map whose power is a signal-to-noise ratio */
    bool edited;        /* the rows were changed on their way */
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

static inline bool lb_job_is_band(const lb_job *job) {
    return job->request.band_high != 0;
}

static inline bool lb_rows_have_integrals(const lb_job *job) {
    return job->planned.rows.kind == LB_ROW_OF_ONE_MODE;
}

static inline bool lb_rows_have_directions(const lb_job *job) {
    return job->planned.rows.kind != LB_ROW_OF_A_BAND_OVER_A_SKY;
}

static inline bool lb_sky_has_uniq(lb_sky sky) {
    return sky == LB_SKY_MULTIORDER || sky == LB_SKY_PATCH;
}

static inline bool lb_sky_is_map(lb_sky sky) {
    return sky == LB_SKY_HEALPIX || lb_sky_has_uniq(sky);
}

/* Warns if a HEALPix map's pixels are too wide to show the beam of this mode, or with 0 of its highest. It
 * returns whether they are. */
bool lb_notice_coarse_pixels(const lb_job *job, double mode, const lb_report *report);

/* Sets theta, phi and the weight of a map's rows from their pixels. */
void lb_block_locate(lb_block *block, const lb_job *job);

/* One row of a block of flux, per steradian. */
static inline lb_rates lb_row_flux(const lb_job *job, const lb_block *block, lb_cursor at,
                                   lb_compass *compass) {
    lb_rates flux = {.power = lb_block_get(block, at, LB_POWER),
                     .power_err = lb_block_get(block, at, LB_POWER_ERR)};
    flux.pdot_err = flux.power_err;

    if (!lb_rows_have_directions(job)) {
        for (int i = 0; i < 3; i++)
            flux.pdot[i] = lb_block_get(block, at, LB_PDOT + i);
    } else if (flux.power != 0) {
        const lb_vec k = lb_block_frame(block, at.row, compass).k;
        for (int i = 0; i < 3; i++)
            flux.pdot[i] = flux.power * lb_component(k, i);
    }

    if (job->request.moments) {
        for (int i = 0; i < 3; i++)
            flux.ldot[i] = lb_block_get(block, at, LB_LDOT + i);
        flux.ldot_err = lb_block_get(block, at, LB_LDOT_ERR);
    }
    return flux;
}

#endif
