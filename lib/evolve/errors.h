/* The errors of an evolving loop's P, pdot and Ldot, and of the bins of its spectrum. docs/backreaction.md
 * explains them, under "The errors". */
#ifndef LB_EVOLVE_ERRORS_H
#define LB_EVOLVE_ERRORS_H

#include <stdbool.h>

#include "base/rates.h"

/* The loop is followed on its own mesh, and on a companion of another size. */
enum { LB_OWN_MESH, LB_COMPANION };

/* What has been measured of a life so far, in shares of P. Each array is by lb_quantity. Start from {0}. */
typedef struct {
    /* The errors that the mesh began with: those of chords and of thinning. */
    double inherited[LB_QUANTITIES];
    double power_at_birth;

    lb_rates remeshed;         /* the sum of what recent merges and splits have changed */
    double drift;              /* the recent change of P, times the coarseness */
    double gap[LB_QUANTITIES]; /* the greatest recent distance between the two meshes */

    double x, power, coarseness;
    bool companion_is_finer;
} lb_mesh_errors;

/* A polygon with the second rates stands for the loop with the first. Their own errors count too. */
void lb_errors_add_stand_in(lb_mesh_errors *errors, const lb_rates *given, const lb_rates *polygon);

/* The loop's own mesh has been changed, and so have its rates. */
void lb_errors_add_remeshing(lb_mesh_errors *errors, const lb_rates *before, const lb_rates *after);

/* The meshes are made at x, for a polygon with this power: at birth, or after a cut. The errors outlive a
 * cut, and its change of P counts as drift, since the mesh decides just where it falls. */
void lb_errors_begin(lb_mesh_errors *errors, double x, double power);

/* Both meshes have come to x, with these numbers of segments in a mover and these rates. */
void lb_errors_advance(lb_mesh_errors *errors, double x, const double segments[2], const lb_rates rates[2]);

/* The errors as shares of P, with those of steps of this tolerance. */
void lb_errors_shares(const lb_mesh_errors *errors, double tolerance, double shares[LB_QUANTITIES]);

/* The share of a bin's power that may be wrong, for a mesh with this error of P and this many segments in a
 * mover. */
double lb_mesh_share_of_bin(double share_of_power, double segments, double mode);

#endif
