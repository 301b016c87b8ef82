/* The trapezoid rule on a line, as a sum of plane waves in k. It does the work of line.h for whole skies, in
 * about half the time or far less, at modes low enough for m times a phase to keep its digits. All its points
 * are tabulated at the start. */
#ifndef LB_WAVES_H
#define LB_WAVES_H

#include "integral/bend.h"

/* Start from {0}. */
typedef struct {
    const lb_curve *curve;
    const lb_kernels *kernels;
    double mode;
    int values;
    size_t count;   /* 0 if there would be too many */
    double cut;     /* the aliases and the waves outside their covers together are below this */
    double largest; /* the greatest length of a wave's I values */
    bool real;      /* the line is the real axis, where every wave is live */
    double share;   /* of a live wave, at most this lies across a direction in its cone */
    double width;   /* the mean of the cones' reaches */

    char *table;   /* the waves, and after them one that is 0 */
    size_t stride; /* from one to the next, in bytes */
    lb_cones *cones;
    size_t sets;          /* of cones */
    lb_cones *covers;     /* each cone of these holds a whole set */
    uint32_t *cover_sets; /* 0, 1, 2 ... */

    uint32_t *near_sets, *near_waves;
    const lb_plane_wave **live;
    size_t live_count;
    double radius;
    double dropped; /* a bound on the waves inside their covers that are not live */
} lb_waves;

/* About how much their rounding changes the power in the beam, relative to it. */
double lb_waves_rounding(const lb_mover *mover, double mode);

/* For a mode of curve->mover. False: out of memory. */
bool lb_waves_init(lb_waves *waves, const lb_curve *curve, const lb_kernels *kernels, double mode, int values,
                   double tolerance) LB_MUST_USE;
void lb_waves_free(lb_waves *waves);

/* Picks the waves for directions within `radius` of k, and returns a bound on the part of I across them. */
double lb_waves_focus(lb_waves *waves, lb_vec k, double radius);
void lb_waves_sum(const lb_waves *waves, const lb_packs *packs);

#endif
