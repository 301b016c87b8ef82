/* What the engine's files share:
 *     engine.c     creates it, and runs a method that the user chose
 *     auto.c       runs `auto`, and repairs values that miss the tolerance
 *     lanes.c      runs `auto` more quickly, while nothing needs repair
 *     peak.c       finds how bright a mode gets, which the tolerance is relative to
 *     queue.c      hands one mover's modes to a method */
#ifndef LB_METHOD_ENGINE_PARTS_H
#define LB_METHOD_ENGINE_PARTS_H

#include "integral/exact.h"
#include "integral/result.h"
#include "method/settings.h"

/* Peaks are kept for eight modes in each octave, up to 2^41 > LB_MAX_MODE. */
enum { LB_PEAKS_IN_AN_OCTAVE = 8, LB_KEPT_PEAKS = 41 * LB_PEAKS_IN_AN_OCTAVE };

/* Some modes of one mover in one direction, and where their integrals are to go. */
typedef struct {
    lb_doubles modes; /* of the reduced mover */
    LB_LIST(lb_integral *) targets;
    LB_LIST(lb_integral) results;
} lb_queue;

struct lb_engine {
    const lb_shape *shape;
    lb_settings settings;
    int values;                 /* LB_I_VALUES or LB_ALL_VALUES */
    lb_exact exact;             /* for the results */
    lb_exact probe;             /* a rougher one, for the peaks */
    double peak[LB_KEPT_PEAKS]; /* 0 until measured */
    lb_cusps cusps;             /* for the peaks, if the shape has left them out; found when first needed */
    bool cusps_known;
    lb_scratch scratch;
    lb_queue queue;
    LB_LIST(lb_result) reference; /* exact values, against which an approximation is measured */
};

bool lb_queue_add(lb_queue *queue, const lb_curve *curve, double mode, lb_integral *target) LB_MUST_USE;
/* Leaves a result for each target in queue.results, and the queue empty. */
int lb_queue_run(lb_engine *engine, lb_method_id method, const lb_curve *curve, lb_vec k, int values,
                 lb_report *report) LB_MUST_USE;

/* What a result's power is made of. */
typedef struct {
    double size[2];         /* of each mover's I across k */
    double numerical_error; /* of the power: the part that another method could remove */
} lb_power_parts;

/* How much of lb_integral.err_fringe counts towards the error of the power. */
double lb_fringe_share(const lb_engine *engine);

/* Sets the result's power and its errors from its integrals. */
lb_power_parts lb_set_power(const lb_engine *engine, lb_result *result, lb_vec k, double mode);

/* Flags the smooth movers, up to the given number of harmonics, whose relative error is above the limit. Says
 * whether the result is then flagged. */
bool lb_flag_rough_movers(const lb_engine *engine, lb_result *result, const lb_power_parts *parts,
                          double limit, size_t harmonics);
/* Does the flagged movers of direction d again, on the steepest-descent path. */
int lb_retry_on_contour(lb_engine *engine, const lb_grid *grid, size_t d, int values,
                        lb_report *report) LB_MUST_USE;

/* The error of dP/dOmega that the tolerance allows in any direction. */
int lb_allowed_error(lb_engine *engine, double mode, double *allowed, lb_report *report) LB_MUST_USE;

/* A lower bound on lb_allowed_error, which needs no search for the cusps. */
int lb_surely_allowed_error(lb_engine *engine, double mode, double *allowed, lb_report *report) LB_MUST_USE;

int lb_run_auto(lb_engine *engine, const lb_grid *grid, bool may_darken, lb_report *report) LB_MUST_USE;

#endif
