/* The segments with which an evolving loop is followed. docs/backreaction.md describes how they are chosen,
 * under "The mesh". */
#ifndef LB_FORCE_MESH_H
#define LB_FORCE_MESH_H

#include "loop/loop.h"

typedef struct {
    lb_vec tangent;
    double length;

    /* How the tangent would change from one end to the other, if the segment could bend. */
    lb_vec bend;

    /* For each e-folding of length radiated: the change of the tangent, and that of the bend. */
    lb_vec turning, bending;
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

/* Splits and merges until each mover has `count` segments, and then moves segments from where they do least
 * to where they do most. The loop's energy and momentum stay as they are. */
int lb_mesh_adapt(lb_mesh *mesh, const size_t count[2], lb_report *report) LB_MUST_USE;

#endif
