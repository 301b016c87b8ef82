/* The flux of some bands of modes in each of some directions. A narrow band takes every mode. A wide one
 * takes LB_DIRECTION_REPLICATES combs, each with a random first tooth, whose scatter is the error. Where that
 * is too large, the direction is done again with more teeth. */
#ifndef LB_BAND_DIRECTIONS_H
#define LB_BAND_DIRECTIONS_H

#include "band/band.h"
#include "band/sum.h"

enum { LB_DIRECTION_REPLICATES = 8 };

/* The error that a flux F may have: absolute + root sqrt(F) + relative F. If all are 0, any will do. */
typedef struct {
    double absolute, root, relative;
    double most_teeth; /* in one band of one direction */
} lb_error_goal;

typedef struct {
    const lb_shape *shape; /* with its cusps, if a band is stretched */
    const lb_bands *bands;
    const lb_mode_weight *weight; /* for each band, or NULL */
    bool with_ldot;
    double tolerance,
        sampled_tolerance; /* of the integrals: in a band that takes every mode, and in any other */
    lb_error_goal goal;
} lb_direction_sum;

/* Gives a band about this many teeth in all, or every mode if that is not twice as many. */
void lb_band_set_teeth(lb_band *band, double lattice, double teeth);

/* Only the directions' angles are read. `by_band`, unless it is NULL, gets [direction][band]. */
int lb_sum_in_directions(lb_teeth_source *source, const lb_direction_sum *sum, const lb_ray *directions,
                         size_t count, lb_rates *flux, lb_rates *by_band, lb_report *report) LB_MUST_USE;

/* The factor by which a direction with this flux and error would need more teeth. It is 0 if it needs none.
 */
double lb_refinement_of(const lb_error_goal *goal, const lb_rates *flux);

/* Some of a HEALPix map's pixels, among which the brightest are likely to be: first those about the beams'
 * axes, whose number it sets, and then an even sample. False: out of memory. */
typedef LB_LIST(lb_ray) lb_rays;
bool lb_list_bright_pixels(const lb_shape *shape, int64_t nside, lb_rays *pixels,
                           size_t *about_axes) LB_MUST_USE;

#endif
