/* A loop: two movers, and where it came from. */
#ifndef LB_LOOP_H
#define LB_LOOP_H

#include "loop/mover.h"

enum { LB_MINUS, LB_PLUS, LB_MAX_PARAMETERS = 4 };

typedef struct {
    char name[16];
    double value;
} lb_parameter;

/* Start from {0}. */
struct lb_loop {
    lb_mover mover[2];
    char family[16];
    lb_parameter parameter[LB_MAX_PARAMETERS];
    size_t parameters;
};

void lb_loop_free(lb_loop *loop);
/* False: out of memory; the copy must still be freed. */
bool lb_loop_copy(lb_loop *copy, const lb_loop *loop) LB_MUST_USE;
const char *lb_side_name(int side);
/* Records a parameter, if there is room for it. */
void lb_loop_note(lb_loop *loop, const char *name, double value);
int lb_loop_measure(lb_loop *loop, lb_report *report) LB_MUST_USE;

bool lb_loop_is_smooth(const lb_loop *loop);
bool lb_loop_is_polygon(const lb_loop *loop);
/* Only modes that are multiples of this radiate. */
double lb_loop_lattice(const lb_loop *loop);
/* The mean position of the string. */
lb_vec lb_loop_centre(const lb_loop *loop);
/* Takes Ldot from that centre to the origin, by adding centre x pdot. */
void lb_loop_recentre(const lb_loop *loop, lb_rates *rates);
/* A bound on the string's distance from the origin. */
double lb_loop_extent(const lb_loop *loop);

/* A bound on the error of dL/dt dOmega, given lb_result.moment_err or a like error of the power. */
double lb_ldot_error(double moment_err, double extent, double mode);

/* A tolerance bounds the error of Ldot relative to the power times this length. It is 1 or a little more for
 * a loop about the origin, and grows as the loop is moved away. */
double lb_lever_arm(const lb_loop *loop);

int lb_loop_rotate(lb_loop *loop, lb_vec axis, double angle, lb_report *report) LB_MUST_USE;
int lb_loop_move(lb_loop *loop, lb_vec shift, lb_report *report) LB_MUST_USE;
/* Replaces each smooth mover by `count` equal segments along its tangents. */
int lb_loop_to_polygon(lb_loop *loop, size_t count, lb_report *report) LB_MUST_USE;
/* Replaces each kinked mover by a smooth one, with each turn spread over a Gaussian of this width in z. */
int lb_loop_smooth(lb_loop *loop, double width, lb_report *report) LB_MUST_USE;

#endif
