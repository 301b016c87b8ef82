/* Adaptive integrals of rates over one variable, whose peaks are known beforehand. They may be nested. */
#ifndef LB_PEAKED_H
#define LB_PEAKED_H

#include "base/rates.h"
#include "base/report.h"

enum { LB_PEAKED_NODES = 16, LB_PEAKED_TOP_DEGREES = 6 };

/* Gauss's rule on [0, 1], and the weights that give the top Legendre coefficients, from the highest down. */
typedef struct {
    double node[LB_PEAKED_NODES], weight[LB_PEAKED_NODES];
    double top[LB_PEAKED_TOP_DEGREES][LB_PEAKED_NODES];
} lb_peaked_rule;

lb_peaked_rule lb_peaked_rule_make(void);

/* The nodes of one panel: where they are, the error that each value may have, and the values. */
typedef struct {
    double x[LB_PEAKED_NODES], allowed[LB_PEAKED_NODES];
    lb_rates value[LB_PEAKED_NODES];
} lb_peaked_panel;

typedef struct {
    const lb_peaked_rule *rule;
    double scale; /* the distance over which it changes, away from its peaks */
    int (*fill_values)(void *context, lb_peaked_panel *panel, lb_report *report);
    void *context;
    int trusted_decays; /* a panel's Legendre coefficients are taken to go on falling for this many pairs of
                           degrees */
} lb_peaked_function;

/* A peak of the integrand, whose singularities are at place +- i width. On the real axis one may be no worse
 * than a logarithm. */
typedef struct {
    double place, width;
} lb_peak;

/* Adds to *sum the integral from a peak over `length`, to the left if that is negative. Its errors are those
 * of the rule and of the values, and come to about `allowed` or less. */
int lb_peaked_flank(const lb_peaked_function *f, lb_peak peak, double length, double allowed, lb_rates *sum,
                    lb_report *report) LB_MUST_USE;

/* As lb_peaked_flank, over a whole period. The list is changed, and has room for one peak even if there is
 * none. */
int lb_peaked_period(const lb_peaked_function *f, lb_peak *peaks, size_t count, double period, double allowed,
                     lb_rates *sum, lb_report *report) LB_MUST_USE;

#endif
