/* P, pdot and Ldot over all modes, from a kinked loop's force on itself. */
#ifndef LB_FORCE_TOTALS_H
#define LB_FORCE_TOTALS_H

#include "base/rates.h"
#include "force/force.h"

/* The loop has at least one kinked mover. A smooth one is replaced by more and more chords, until the error
 * is below `tolerance` times P, or is rounding, or the chords reach their limit. */
int lb_closed_form_total(const lb_loop *loop, const lb_force_settings *settings, double tolerance,
                         lb_rates *total, lb_report *report) LB_MUST_USE;

/* Its nominal cost on one core. */
double lb_closed_form_seconds(const lb_loop *loop);

/* A polygon's total in pieces, which may be done anywhere. Each is a share of one mover's result. There are
 * none if the loop is likely to touch itself exactly, since it must then be seen whole. */
size_t lb_polygon_pieces(const lb_loop *loop);
int lb_polygon_piece(const lb_loop *loop, lb_simd simd, size_t piece, lb_rates *share,
                     lb_report *report) LB_MUST_USE;

static inline int lb_polygon_piece_side(size_t piece) {
    return (int)(piece % 2);
}

/* The total, from the sum of each mover's pieces. The two are independent, so their difference gives the
 * error. */
lb_rates lb_polygon_total(const lb_loop *loop, const lb_rates by_mover[2]);

#endif
