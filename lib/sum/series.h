/* A spectrum known at some modes, summed over any range of modes up to infinity.
 *
 * For a smooth loop m^(1+q) P_m is a smooth function of x = m^(-q), with q = 1/3, or 1/6 where the tangent
 * curves touch. The modes are cut into panels. A panel holds either every mode, or LB_PANEL_NODES of
 * them, through which a polynomial in x is laid; the last is continued to x = 0.
 *
 * For a kinked loop the total is known by itself. Low modes are all there, and a few high ones say how
 * the rest of the total is spread. */
#ifndef LB_SERIES_H
#define LB_SERIES_H

#include "base/buffer.h"

enum { LB_PANEL_NODES = 9 };

typedef struct {
    double lattice;  /* only its multiples radiate */
    lb_doubles edge; /* the panels' ends; for a kinked loop, the last of the unbroken low modes */
    double exponent; /* q; 0 for a kinked loop */
    double limit; /* of m^(1+q) P_m in units of the lattice; negative if unknown, infinite if there is none */
    double scale; /* about the total power */
} lb_plan;

typedef struct {
    const lb_plan *plan;
    const double *mode; /* ascending */
    const lb_rates *rates;
    size_t count;
    lb_rates whole; /* a kinked loop's total */
} lb_series;

/* Refuses a plan that does not fit its modes. */
int lb_series_check(const lb_series *series, lb_report *report) LB_MUST_USE;

/* The sum over from <= m <= to, where `to` may be infinite. Without a plan, of the modes that are there. */
lb_rates lb_series_sum(const lb_series *series, double from, double to);

/* The sum over from < m <= to of the panel whose nodes start at `first`. */
lb_rates lb_panel_sum(const lb_series *series, size_t first, double from, double to);

/* The least mode by which `fraction` of the total is radiated, and the range that the errors allow. The
 * quantity is 0 for P, 1 for |pdot| and 2 for |Ldot|. False if the total is 0 within its error. */
bool lb_series_fraction(const lb_series *series, int quantity, double fraction, double mode[3]);

#endif
