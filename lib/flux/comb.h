/* The exact flux of a comb of modes, first + j stride, in many directions. After its first tooth, each
 * costs a few multiply-adds for each kink or live point. Every sum over a band of modes is made of these. */
#ifndef LB_COMB_H
#define LB_COMB_H

#include "base/receiver.h"
#include "flux/comb_task.h"
#include "loop/shape.h"

/* No tooth of one ray costs less than this, in nominal seconds. */
#define LB_LEAST_TOOTH_SECONDS 4e-9

/* A direction, the solid angle that it stands for, and the first mode of its comb. */
typedef struct {
    double theta, phi, weight, first;
} lb_ray;

/* Modes are multiples of the loop's lattice. A ray's teeth end at `high`. */
typedef struct {
    double low, high, stride;
    size_t ldot_spacing; /* Ldot is found at every tooth (1), one in LB_TEETH_AT_ONCE, or none (0) */
    size_t ldot_turns;   /* and for one group of rays in every ldot_turns */
    bool sampled;        /* the rays are a random sample of the sky, and only their sum is wanted */
} lb_comb;

/* The flux of one ray at some successive teeth. */
typedef struct {
    size_t ray; /* its place among the rays given */
    lb_vec k;
    double first;
    size_t teeth;
    const double *power; /* tooth j has power[j * LB_LANES] */
    /* Teeth ldot_offset + i ldot_spacing have component c of Ldot in ldot[(3 i + c) * LB_LANES]. It is about
     * the loop's centre; lb_loop_recentre moves a sum of it to the origin. NULL if it was not found. */
    const double *ldot;
    size_t ldot_offset;
    double summed_power;
    /* The errors of summed_power that come from the integrals: a bound, and the typical size of a further
     * part with a random sign. */
    double summed_power_err, summed_power_noise;
} lb_teeth;

/* The receiver is called from the innermost loop, and may not fail. */
typedef LB_RECEIVER(lb_teeth) lb_teeth_receiver;

/* Nominal seconds, Ldot aside, and the part of them that grows with the number of teeth. */
typedef struct {
    double seconds, for_teeth;
    double teeth, rays; /* how many were taken, with those that only fill a call of the kernel */
} lb_comb_cost;

/* The nominal cost of one ray with this number of teeth. */
double lb_comb_ray_seconds(const lb_comb_cost *cost, double teeth);

/* One thread's tables. Its results depend on the arguments of a call alone. Start from {0}, with the first
 * three members set. */
typedef struct {
    const lb_shape *shape;
    lb_simd simd;
    double tolerance;       /* of the power, against that of the beam */
    double low, high;       /* the modes that the lines serve */
    double line_tolerance;  /* and the tolerance */
    double spared_accuracy; /* the lines are made this many e-foldings less accurate than the tolerance asks,
                               where a sample's errors average out */
    lb_line line[2];
    /* The disc of sky that each line has selected its points for. */
    lb_disc selected[2];
    lb_comb_flux *flux;
    lb_comb_cost cost; /* of the work so far */
} lb_comb_engine;

void lb_comb_engine_free(lb_comb_engine *engine);

/* Rays that follow each other should be near each other, for speed. False: out of memory. */
bool lb_comb_run(lb_comb_engine *engine, const lb_comb *comb, const lb_ray *rays, size_t count,
                 const lb_teeth_receiver *receiver) LB_MUST_USE;

/* How much longer a comb takes than it would without Ldot. */
double lb_comb_ldot_cost(const lb_comb *comb);

#endif
