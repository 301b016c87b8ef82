/* Adaptive cubature on the faces of a cube, for a sky that is not smooth: a kinked loop's sum over all
 * modes. */
#ifndef LB_CELLS_H
#define LB_CELLS_H

#include "base/rates.h"
#include "sky/reach.h"

/* A square on a face, in coordinates from -1 to 1. Its rule is 4 x 4 Gauss points in each quarter, and
 * its error the difference from 4 x 4 Lobatto points on the whole square. Those reach its edges, where a
 * crease can hide from Gauss points. */
typedef struct {
    int face;
    double x, y, half_width;
    lb_rates gauss, lobatto, bias;
} lb_cell;
typedef LB_LIST(lb_cell) lb_cells;

/* Gives the flux at nodes, and a signed estimate of the systematic error in it. */
typedef struct {
    int (*evaluate)(void *context, const lb_node *nodes, size_t count, lb_rates *flux, lb_rates *bias,
                    lb_report *report);
    void *context;
} lb_probe;

typedef struct {
    double tolerance, lever; /* as for lb_rates_worst_error */
    double nodes;            /* at about so many it stops, whatever the error */
} lb_cells_goal;

/* *sum gets the sum with its errors. */
int lb_cells_adapt(lb_cells *cells, const lb_reach *reach, const lb_probe *probe, lb_cells_goal goal,
                   lb_rates *sum, lb_report *report) LB_MUST_USE;

int lb_cells_visit(const lb_cells *cells, const lb_visitor *visitor) LB_MUST_USE;

#endif
