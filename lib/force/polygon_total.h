/* P, pdot and Ldot over all modes, from a polygon's force on itself. */
#ifndef LB_FORCE_POLYGON_TOTAL_H
#define LB_FORCE_POLYGON_TOTAL_H

#include "base/rates.h"
#include "force/force.h"

/* A polygon that touches itself, or may have taken a wrong branch, is shaken until the result is sound. If
 * none is, the error says so, and may be infinite. */
int lb_polygon_whole_total(const lb_loop *loop, const lb_force_settings *settings, lb_rates *total,
                           lb_report *report) LB_MUST_USE;

/* What a whole force, with its moments, makes the loop radiate. */
lb_rates lb_rates_of_force(const lb_loop *polygon, const lb_force *force);

/* The total in pieces, which may be done anywhere. Each is a share of one mover's result. There are none if
 * the loop is likely to touch itself exactly, since it must then be seen whole. */
size_t lb_polygon_pieces(const lb_loop *loop);
int lb_polygon_piece(const lb_loop *loop, lb_simd simd, size_t piece, lb_rates *share,
                     lb_report *report) LB_MUST_USE;

static inline int lb_polygon_piece_side(size_t piece) {
    return (int)(piece % 2);
}

/* The total, from the sum of each mover's pieces. Its error is large if a piece may have taken a wrong
 * branch, and the whole total then does better. */
lb_rates lb_polygon_total(const lb_loop *loop, const lb_rates by_mover[2]);

#endif
