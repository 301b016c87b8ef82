/* Method `auto`, short of its last resort: the shifted line or a sweep for smooth movers, and the
 * closed form for kinked ones. Errors are small against the beam, and not against faint values. */
#ifndef LB_EXACT_H
#define LB_EXACT_H

#include "base/receiver.h"
#include "integral/line.h"
#include "integral/result.h"
#include "integral/sweep.h"
#include "integral/waves.h"
#include "loop/shape.h"

enum { LB_KEPT_LINES = 4 };

/* Each smooth mover that radiates has its waves, or else its line. */
typedef struct {
    double mode;
    double most_rounding; /* that was allowed for waves */
    lb_line line[2];
    lb_waves waves[2];
} lb_mode_tables;

/* Start from {0} with the first four members set. */
typedef struct {
    const lb_shape *shape;
    const lb_kernels *kernels;
    int values;
    double tolerance;
    lb_mode_tables kept[LB_KEPT_LINES];
    size_t oldest;
    lb_sweep sweep[2];
} lb_exact;

void lb_exact_free(lb_exact *exact);

/* Some successive directions of one mode; `first` is a place among those asked for. */
typedef struct {
    size_t first, count;
    const lb_lanes *k; /* NULL if they are dark */
    const lb_lane_integrals *side;
    double most_power; /* of dark ones */
} lb_exact_lanes_run;
typedef LB_RECEIVER(lb_exact_lanes_run) lb_exact_receiver;

/* As lb_exact_mode, with the integrals left side by side, as the kernels give them. It takes plane waves if
 * their lb_waves_rounding is below `most_rounding`; they pay if the mode has thousands of directions in all.
 */
bool lb_exact_lanes(lb_exact *exact, double mode, double most_rounding, const lb_vec *k, size_t count,
                    double floor, const lb_exact_receiver *receiver) LB_MUST_USE;

/* One mode. Directions whose power is surely below `floor` are left dark. Sets the integrals and the
 * flag; for dark ones, the errors. False: out of memory. */
bool lb_exact_mode(lb_exact *exact, double mode, const lb_vec *k, size_t count, double floor,
                   lb_result *out) LB_MUST_USE;

/* A grid of many low modes of a smooth loop; nothing is left dark. */
bool lb_exact_dense(lb_exact *exact, const lb_grid *grid) LB_MUST_USE;

/* A dense list in two steps: all modes up to `top` in one direction, and then any one of them. */
bool lb_exact_sweep(lb_exact *exact, double top, lb_vec k) LB_MUST_USE;
void lb_exact_swept(const lb_exact *exact, double mode, lb_result *out);

/* From a mode of a reduced mover to that of the mover itself. */
void lb_integral_unreduce(lb_integral *integral, double repeat, int values);

#endif
