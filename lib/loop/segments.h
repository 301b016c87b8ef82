/* Movers made of straight segments. */
#ifndef LB_SEGMENTS_H
#define LB_SEGMENTS_H

#include "loop/mover.h"

/* Makes the tangents unit vectors and the lengths sum to 1; returns their former sum. A segment whose
 * length underflows is dropped. */
double lb_segments_normalise(lb_mover *mover);
/* Joins a nearly parallel segment to this one, keeping their summed length and the direction of their sum. */
static inline void lb_segment_absorb(lb_segment *segment, const lb_segment *other) {
    segment->tangent =
        lb_unit(lb_step(lb_scale(segment->length, segment->tangent), other->length, other->tangent));
    segment->length += other->length;
}

/* The sum of tangent times length: the loop's velocity, once normalised. */
lb_vec lb_segments_drift(const lb_mover *mover);
/* Boosts each segment, a null four-vector, by |velocity| < 1, and normalises. */
void lb_segments_boost(lb_mover *mover, lb_vec velocity);
/* Closes a normalised mover by boosting it alone, which keeps every tangent a unit vector. */
void lb_segments_close(lb_mover *mover);

/* The segment that holds z, from 0 to 1, of a measured mover. */
size_t lb_segments_find(const lb_mover *mover, double z);

#endif
