/* What an expansion centre gives to the integrals, and from which mode on. */
#ifndef LB_CENTERS_H
#define LB_CENTERS_H

#include "loop/centers.h"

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

/* The largest of lb_center_validity's three modes, over the centres that matter; infinite if there is no
 * centre. */
double lb_centers_m_low(const lb_centers *centers);

#endif
