/* The pairs of diamonds in which a polygon may cross itself.
 *
 * The string crosses itself where a chord of one mover equals a chord of the other, over the same stretch of
 * z. The chords from one segment to a later one fill a patch, and a pair of patches has at most one such
 * point. */
#ifndef LB_LOOP_PATCHES_H
#define LB_LOOP_PATCHES_H

#include "loop/loop.h"

/* For each mover: the segment at which its chords start, and how many segments further on they end. */
typedef struct {
    size_t from[2], apart[2];
} lb_patch_pair;

/* Calls `visit` once for each pair that may hold a crossing, in either polygon or anywhere on the line
 * between them. The two have the same numbers of segments, and may be the same. False: out of memory. */
typedef void (*lb_patch_visitor)(void *context, const lb_patch_pair *pair);
bool lb_patch_pairs(const lb_loop *polygon, const lb_loop *later, lb_patch_visitor visit,
                    void *context) LB_MUST_USE;

/* The chords are equal if they hold numerator[i] / determinant of each end segment. That is a crossing if all
 * four lie within their segments. */
typedef struct {
    const lb_segment *segment[4]; /* the minus chord's first and last, then the plus chord's */
    double numerator[4], determinant;
    double between[2];    /* the length of the whole segments within each mover's chord */
    double largest_minor; /* rounding moves the determinant by about this times DBL_EPSILON */
} lb_patch_meeting;

lb_patch_meeting lb_patches_meet(const lb_loop *polygon, const lb_patch_pair *pair);

#endif
