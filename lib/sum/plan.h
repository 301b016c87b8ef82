/* The solver's first step: which directions, modes and weights a job needs. */
#ifndef LB_SUM_PLAN_H
#define LB_SUM_PLAN_H

#include "sum/dealer.h"
#include "sum/fit.h"
#include "sum/sampling.h"

/* Up to this many values in named directions are each made accurate against themselves. */
enum { LB_FEW_VALUES = 1 << 15 };

/* What is asked for beyond the job itself. */
typedef struct {
    double effort;     /* scales the time that a hard sum may take; 0 for the default */
    lb_doubles angles; /* theta and phi of named directions; borrowed */
    double patch[3];   /* theta, phi and radius */
    bool locate;       /* a HEALPix map's rows need their angles, and not only their pixels */
    bool each_mode;    /* a long list of modes keeps a sky, and so I and M, for each */
    bool summed;       /* even a short list shares its skies, if it can */
    int threads;
} lb_request;

/* Start from {0}. */
typedef struct {
    lb_job *job;
    lb_request request;
    lb_simd simd;
    lb_shape shape;

    /* Whichever of these the job's sum goes by. */
    lb_schedule schedule;
    lb_rule time_domain;
    lb_sampling sampling;
} lb_plan;

/* The job comes with its loop, modes (or all_modes, or band_high), sky, nside, ordering, tolerance,
 * best_effort and shard. This settles the rest of it. A patch's nside of 0 is left to the plan. */
int lb_plan_settle(lb_plan *plan, lb_job *job, const lb_request *request, lb_report *report) LB_MUST_USE;

/* Hands on the blocks of the job's shard, in order. */
int lb_plan_deal(lb_plan *plan, lb_block_taker taker, lb_report *report) LB_MUST_USE;

void lb_plan_free(lb_plan *plan);

/* For the plan's other files. */

/* The request's effort, or else 1 for a job that only does its best and 6 for one with a tolerance. */
double lb_plan_effort(const lb_plan *plan);
/* Chooses how a sum over modes is done, over the whole sky (route.c) or in each direction (pixel_band.c). */
int lb_route_sum(lb_plan *plan, lb_report *report) LB_MUST_USE;
int lb_route_list(lb_plan *plan, lb_report *report) LB_MUST_USE;
int lb_route_pixel_band(lb_plan *plan, lb_report *report) LB_MUST_USE;
/* Skies that are the same for every mode (tiles.c). */
int lb_deal_tiles(const lb_plan *plan, lb_dealer *dealer, lb_report *report) LB_MUST_USE;

#endif
