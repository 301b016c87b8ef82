/* Arithmetic on lb_rates: power, momentum and angular momentum, with their errors. */
#ifndef LB_RATES_H
#define LB_RATES_H

#include "base/vec.h"
#include "loopbeam.h"

typedef enum { LB_QUANTITY_POWER, LB_QUANTITY_PDOT, LB_QUANTITY_LDOT, LB_QUANTITIES } lb_quantity;

/* A flux in the direction k, with no errors. */
static inline lb_rates lb_rates_along(lb_vec k, double power, lb_vec ldot) {
    return (lb_rates){power, {power * k.x, power * k.y, power * k.z}, {ldot.x, ldot.y, ldot.z}, 0, 0, 0};
}

/* rates += factor other, with the errors added too. */
static inline void lb_rates_add(lb_rates *rates, double factor, const lb_rates *other) {
    rates->power += factor * other->power;
    for (int i = 0; i < 3; i++) {
        rates->pdot[i] += factor * other->pdot[i];
        rates->ldot[i] += factor * other->ldot[i];
    }

    rates->power_err += fabs(factor) * other->power_err;
    rates->pdot_err += fabs(factor) * other->pdot_err;
    rates->ldot_err += fabs(factor) * other->ldot_err;
}

/* The power counts as a vector along x. */
static inline lb_vec lb_rates_vector(const lb_rates *rates, lb_quantity quantity) {
    if (quantity == LB_QUANTITY_POWER)
        return (lb_vec){rates->power, 0, 0};
    return lb_vec_at(quantity == LB_QUANTITY_PDOT ? rates->pdot : rates->ldot);
}

static inline double lb_rates_size(const lb_rates *rates, lb_quantity quantity) {
    const lb_vec vector = lb_rates_vector(rates, quantity);
    return hypot(hypot(vector.x, vector.y), vector.z);
}

static inline double lb_rates_error(const lb_rates *rates, lb_quantity quantity) {
    const double error[LB_QUANTITIES] = {rates->power_err, rates->pdot_err, rates->ldot_err};
    return error[quantity];
}

static inline void lb_rates_add_error(lb_rates *rates, lb_quantity quantity, double error) {
    double *const target[LB_QUANTITIES] = {&rates->power_err, &rates->pdot_err, &rates->ldot_err};
    *target[quantity] += error;
}

static inline void lb_rates_clear_errors(lb_rates *rates) {
    rates->power_err = 0;
    rates->pdot_err = 0;
    rates->ldot_err = 0;
}

static inline double lb_rates_distance(const lb_rates *a, const lb_rates *b, lb_quantity quantity) {
    lb_rates difference = *a;
    lb_rates_add(&difference, -1, b);
    return lb_rates_size(&difference, quantity);
}

/* What a tolerance bounds: the largest of the three errors, with that of Ldot divided by a lever arm. */
static inline double lb_rates_worst_error(const lb_rates *rates, double lever) {
    return lb_max(lb_max(rates->power_err, rates->pdot_err), rates->ldot_err / lever);
}

/* The distance between two results, measured as lb_rates_worst_error measures an error. */
static inline double lb_rates_worst_distance(const lb_rates *a, const lb_rates *b, double lever) {
    const lb_rates apart = {.power_err = lb_rates_distance(a, b, LB_QUANTITY_POWER),
                            .pdot_err = lb_rates_distance(a, b, LB_QUANTITY_PDOT),
                            .ldot_err = lb_rates_distance(a, b, LB_QUANTITY_LDOT)};
    return lb_rates_worst_error(&apart, lever);
}

#endif
