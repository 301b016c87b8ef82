/* A smooth loop's spectrum as polynomials through a few of its modes.
 *
 * For a loop of a few harmonics m^(1+q) P_m is a smooth function of x = m^(-q), with q = 1/3, or 1/6 where
 * the tangent curves touch. The modes are cut into panels. A panel holds either every mode, or
 * LB_PANEL_NODES of them, through which a polynomial in x is laid; the last is continued to x = 0. */
#ifndef LB_PANELS_H
#define LB_PANELS_H

#include "job/entries.h"
#include "job/job.h"
#include "job/listed.h"

enum { LB_PANEL_NODES = 9 };

/* Release 0.1.0 also wrote these for kinked loops, with an exponent of 0 and one edge; see release_0_1.h. */
typedef struct {
    double lattice;  /* only its multiples radiate */
    lb_doubles edge; /* the panels' ends */
    double exponent; /* q */
    double limit; /* of m^(1+q) P_m in units of the lattice; negative if unknown, infinite if there is none */
    double scale; /* about the total power */
} lb_fit;

void lb_fit_free(lb_fit *fit);
bool lb_fit_copy(lb_fit *copy, const lb_fit *fit) LB_MUST_USE;

/* As lines of a header. Reading makes the job a sum over all modes, and refuses a fit that does not match it.
 */
void lb_fit_describe(const lb_fit *fit, lb_buffer *text);
int lb_fit_read(lb_fit *fit, lb_job *job, const lb_entries *entries, lb_report *report) LB_MUST_USE;

/* The sum of every mode with from <= m <= to, where `to` may be infinite. */
lb_rates lb_fit_sum(const lb_fit *fit, const lb_listed *listed, double from, double to);

/* The sum over from < m <= to of the panel whose nodes start at `first`. */
lb_rates lb_panel_sum(const lb_fit *fit, const lb_listed *listed, size_t first, double from, double to);

#endif
