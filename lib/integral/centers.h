/* The paper's expansion centres: the minima of |k.X'| = phase' along a smooth mover. */
#ifndef LB_CENTERS_H
#define LB_CENTERS_H

#include "loop/mover.h"

typedef struct {
    double z;        /* in [0, 1) */
    lb_vec jet[6];   /* a and its derivatives */
    double phase[6]; /* the phase and its derivatives; phase[1] is |k.X'| */
} lb_center;
typedef LB_LIST(lb_center) lb_centers;

/* Replaces the list's contents, in the order of z. There are none if the phase is linear. */
bool lb_centers_find(const lb_mover *mover, lb_vec k, lb_centers *centers) LB_MUST_USE;

/* exp(2 pi i m phase) at the centre. */
double complex lb_center_turn(const lb_center *center, lb_vec k, double mode);

/* The centre's share of I is about exp(-2 pi m depth). */
double lb_center_depth(const lb_center *center);

/* The modes below which the cubic phase and linear prefactor fail, because of the phase's fourth
 * order, its fifth order, and the prefactor's second order. */
typedef struct {
    double fourth, fifth, prefactor;
} lb_validity;
lb_validity lb_center_validity(const lb_center *center);

/* The largest of those over the centres that matter; infinite if there is no centre. */
double lb_centers_m_low(const lb_centers *centers);

#endif
