/* The paper's expansion centres: the minima of |k.X'| = phase' along a smooth mover. They are where its
 * tangent comes closest to k. */
#ifndef LB_LOOP_CENTERS_H
#define LB_LOOP_CENTERS_H

#include "loop/mover.h"

typedef struct {
    double z;        /* in [0, 1) */
    lb_vec jet[6];   /* a and its derivatives */
    double phase[6]; /* the phase and its derivatives; phase[1] is |k.X'| */
} lb_center;
typedef LB_LIST(lb_center) lb_centers;

/* Replaces the list's contents, in the order of z. There are none if the phase is linear. */
bool lb_centers_find(const lb_mover *mover, lb_vec k, lb_centers *centers) LB_MUST_USE;

#endif
