/* Both movers' integrals on a grid of modes and directions, by any method, with errors. */
#ifndef LB_ENGINE_H
#define LB_ENGINE_H

#include "base/receiver.h"
#include "integral/kernels.h"
#include "integral/result.h"
#include "method/settings.h"

int lb_engine_create(lb_engine **engine, const lb_shape *shape, const lb_settings *settings,
                     lb_report *report) LB_MUST_USE;
void lb_engine_destroy(lb_engine **engine);

int lb_engine_run(lb_engine *engine, const lb_grid *grid, lb_report *report) LB_MUST_USE;

/* Some successive directions that are dark, or meet the tolerance; `first` is a place among those asked for.
 * The error of the power is also their lb_result.moment_err. */
typedef struct {
    size_t first, count;
    const lb_lanes *k; /* NULL if they are dark */
    const lb_lane_integrals *side;
    const lb_lane_power *power;
    double most_power; /* of dark ones */
} lb_served_lanes;
typedef LB_RECEIVER(lb_served_lanes) lb_lanes_receiver;

/* The usual case of lb_engine_run, with the results left side by side: one mode of a map or a sum, by `auto`.
 * It serves the first *served directions, and stops where a value needs more than that. */
int lb_engine_run_lanes(lb_engine *engine, double mode, const lb_vec *k, size_t count,
                        const lb_lanes_receiver *receiver, size_t *served, lb_report *report) LB_MUST_USE;

/* Whether the engine needs the cusps to find this mode's peak. If the shape lacks them, each engine finds its
 * own. */
bool lb_peak_needs_cusps(const lb_shape *shape, double mode);

/* The power per steradian below which a direction may be left out of this mode. */
int lb_engine_floor(lb_engine *engine, double mode, double *floor, lb_report *report) LB_MUST_USE;

#endif
