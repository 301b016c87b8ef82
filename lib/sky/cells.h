/* Adaptive cubature on the faces of a cube, for skies that are not smooth: a kinked loop's sum over
 * all modes, and its modes too high for rings. */
#ifndef LB_CELLS_H
#define LB_CELLS_H

#include "sky/reach.h"

/* A square on a face, in coordinates from -1 to 1. Its rule is 4 x 4 Gauss points in each quarter, and
 * its error the difference from 4 x 4 Lobatto points on the whole square. Those reach its edges, where a
 * crease can hide from Gauss points. */
typedef struct {
    int face;
    double x, y, half_width;
    double whole, quarter[4], bias;
} lb_cell;
typedef LB_LIST(lb_cell) lb_cells;

/* Gives dP/dOmega at nodes, and a signed estimate of the systematic error in it. */
typedef struct {
    int (*evaluate)(void *context, const lb_node *nodes, size_t count, double *power, double *bias,
                    lb_report *report);
    void *context;
} lb_probe;

/* Refines until the error is `tolerance` of the sum, or some `budget` nodes are in use. */
int lb_cells_adapt(lb_cells *cells, const lb_reach *reach, const lb_probe *probe, double tolerance,
                   double budget, double *sum, double *error, lb_report *report) LB_MUST_USE;

int lb_cells_visit(const lb_cells *cells, const lb_visitor *visitor) LB_MUST_USE;

#endif
