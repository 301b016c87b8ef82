/* Both movers' integrals on a grid of modes and directions, by any method, with errors. */
#ifndef LB_ENGINE_H
#define LB_ENGINE_H

#include "base/receiver.h"
#include "base/simd.h"
#include "integral/kernels.h"
#include "integral/result.h"
#include "method/method.h"

/* What the tolerance is relative to. Streams name these, in lib/stream/header.c. */
typedef enum {
    LB_OF_VALUE,     /* each value itself, however faint */
    LB_OF_PEAK,      /* the mode's peak */
    LB_OF_PEAK_DARK, /* the same, and values far below it may be left dark */
    LB_OF_SUM,       /* the mode's sum over the sky; values may be left dark */
    LB_GOALS
} lb_goal;

typedef struct {
    lb_method_id method;
    lb_method_options options;
    bool moments;   /* M as well as I */
    bool unchecked; /* approximations are not measured against `auto`, and their errors are infinite */
    double tolerance;
    bool best_effort; /* the tolerance is only aimed at */
    lb_goal goal;
    double power_scale; /* for a sum over all modes, its size; otherwise 0 */
    double top_mode;
    bool whole_skies; /* lb_engine_run_lanes gets thousands of directions for each mode */
    lb_simd simd;
} lb_settings;

/* One thread's engine. It keeps tables between calls, but its results depend on the arguments alone. */
typedef struct lb_engine lb_engine;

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
