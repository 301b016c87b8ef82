/* The segments with which an evolving loop is followed. docs/backreaction.md describes how they are chosen,
 * under "The mesh". */
#ifndef LB_EVOLVE_MESH_H
#define LB_EVOLVE_MESH_H

#include "force/force.h"

/* Rates are for a unit of x = -ln (1 - lost), the e-foldings of length that the loop has radiated. */
typedef struct {
    lb_vec tangent;
    double length;

    /* How the tangent would change from one end to the other, if the segment could bend. */
    lb_vec bend;

    /* The rates of change of the tangent and of the bend. */
    lb_vec turning, bending;

    /* A distance h into the step, its null vector changes at rate[0] + h rate[1] + h^2 rate[2]. */
    lb_four_vector rate[3];

    /* How much P depends on it, beside a usual segment. That is large near a tangent of the other mover. */
    double sensitivity;
} lb_mesh_segment;

typedef LB_LIST(lb_mesh_segment) lb_mesh_mover;

/* A loop at rest, of length 1. Start from {0}. */
typedef struct {
    lb_mesh_mover mover[2];
} lb_mesh;

void lb_mesh_free(lb_mesh *mesh);

/* False: out of memory. */
bool lb_mesh_of_loop(lb_mesh *mesh, const lb_loop *polygon) LB_MUST_USE;
bool lb_mesh_copy(lb_mesh *copy, const lb_mesh *mesh) LB_MUST_USE;

/* Replaces the loop's movers, which come closed and about the origin. */
int lb_mesh_to_loop(const lb_mesh *mesh, lb_loop *polygon, lb_report *report) LB_MUST_USE;

/* Takes the tangents and lengths of a polygon with the same segments. */
void lb_mesh_follow(lb_mesh *mesh, const lb_loop *polygon);

/* The farthest ahead, in x, that a mesh is planned for. It was chosen on five network loops with 48 segments.
 * Halving it moves P by under 1%. */
#define LB_MESH_HORIZON 0.4

typedef struct {
    size_t fewest[2], most[2]; /* segments in each mover */

    /* Between those bounds, a segment is kept if it is worth more than this share of P over their number. */
    double least_worth;

    /* How far ahead, in x, a segment's bend is foreseen. At 0 no segment is given up for a new one. */
    double horizon;
} lb_mesh_goal;

/* Splits and merges until the goal is met, and moves segments from where they do least for P to where they do
 * most. The loop's energy and momentum stay as they are. */
int lb_mesh_adapt(lb_mesh *mesh, const lb_mesh_goal *goal, lb_report *report) LB_MUST_USE;

#endif
