/* Gauss-Legendre rings with even steps in phi, less the dark parts. With n rings it integrates
 * spherical harmonics below degree 2n, so it converges exponentially for a beam of any mode; leaving out
 * what is dark keeps the number of directions from growing with the mode. */
#ifndef LB_RINGS_H
#define LB_RINGS_H

#include "sky/reach.h"

enum { LB_MOST_LATITUDES = 64 };

typedef struct {
    double degree[2]; /* the wave numbers that it integrates along theta and phi; there are degree[0] / 2
                         rings */
    double accuracy;  /* minus the log of the error aimed at */
    bool equal;       /* polar rings have as many points as the others, so that sums along theta line up */
    /* Copies of the grid, turned by even steps about an axis. Each copy is exact for the beam, and
     * their weights cancel every fringe whose phase turns by `gap` to 2 pi - `gap` in a step. 0 for none. */
    int copies;
    lb_vec axis;
    double step, gap;
    double turn; /* of every ring, from 0 to 1 of the step between its points */

    /* If there are any latitudes, the rings' numbers of points follow these, which are at even steps of theta
     * from pole to pole. degree[1] is then the greatest, and whole_degree one that is enough along any axis.
     */
    int latitudes;
    double length[LB_MOST_LATITUDES];
    double whole_degree;
} lb_rings;

/* There are half as many rings as the degree, with on average three quarters as many points. */
#define LB_NODES_FOR_A_SQUARED_DEGREE 0.375

enum { LB_MOST_COPIES = 200 };

/* The copies that bring such fringes down by exp(-accuracy). */
double lb_turned_copies(double gap, double accuracy);

/* Directions come in compact tiles. */
int lb_rings_visit(const lb_reach *reach, const lb_rings *rings,
                   const lb_node_receiver *receiver) LB_MUST_USE;

/* A degree that is enough for this mode, fringes and all, given one of the loop's lb_chords. */
double lb_rings_enough(double chord, double mode, double accuracy);

#endif
