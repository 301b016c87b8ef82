/* A loop's life under its own gravity. docs/backreaction.md gives the equations, and says how the error is
 * found. */
#ifndef LB_FORCE_EVOLUTION_H
#define LB_FORCE_EVOLUTION_H

#include "base/receiver.h"
#include "force/step.h"

/* A mesh, and how far it has come. */
typedef struct {
    lb_mesh mesh;
    size_t count[2]; /* of segments to hold */
    double x;        /* -ln (1 - lost) */
    double step_size;
} lb_evolving_mesh;

/* Start from {0}. */
typedef struct {
    lb_evolve_options options; /* with the defaults filled in */
    lb_force_settings settings;
    lb_meter meter; /* may be set after the start */
    double last_x;  /* for the meter */

    /* The loop, and a copy with about half its segments, whose distance from it shows the mesh's error. */
    lb_evolving_mesh fine, coarse;
    bool has_mesh;
    double carried_error; /* relative: of the loop's first polygon */
    double greatest_gap;  /* between the two meshes, relative */
    double x_of_mesh;     /* when the coarse one was made */

    lb_evolution_row row; /* but for the loop and its power */
    lb_four_vector
        axis[4]; /* of the loop's rest frame, in the frame in which it began; the time axis is first */
} lb_evolution;

void lb_evolution_free(lb_evolution *evolution);

/* The options may be NULL. It refuses a loop that would cost too much. */
int lb_evolution_start(lb_evolution *evolution, const lb_loop *loop, const lb_evolve_options *options,
                       lb_report *report) LB_MUST_USE;

/* Refuses shares that are outside [0, 1) or do not rise. */
int lb_stages_check(const double *lost, size_t count, lb_report *report) LB_MUST_USE;

/* Each goes on from where the last left off. The age is in the first length over G mu. */
int lb_evolution_to_lost(lb_evolution *evolution, double lost, lb_report *report) LB_MUST_USE;
int lb_evolution_to_age(lb_evolution *evolution, double age, lb_report *report) LB_MUST_USE;

/* The loop as it is now, and its row, whose `loop` is left NULL. With no `row`, no error need be found. */
int lb_evolution_state(lb_evolution *evolution, lb_loop *loop, lb_evolution_row *row,
                       lb_report *report) LB_MUST_USE;

/* The mean force on each segment of the loop as it is. */
typedef LB_LIST(lb_rate_row) lb_rate_rows;
int lb_rates_of_segments(const lb_loop *loop, const lb_evolve_options *options, lb_rate_rows *rows,
                         lb_report *report) LB_MUST_USE;

#endif
