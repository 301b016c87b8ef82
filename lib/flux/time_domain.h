/* The flux of all modes together in one direction, for a loop with kinks.
 *
 * With the phase as variable, F = a'.e / phase' is constant on each segment, and the strain is the
 * convolution of the two movers' F. Its rate of change is constant between the moments at which two
 * kinks are seen together, so Parseval's theorem turns the sum over modes into a finite sum. A smooth
 * mover is replaced by chords, at three spacings, and the result extrapolated. */
#ifndef LB_TIME_DOMAIN_H
#define LB_TIME_DOMAIN_H

#include "base/rates.h"
#include "loop/loop.h"

/* Streams mark the rows that hold all modes together with this mode number. */
#define LB_ALL_MODES 0.0

typedef struct {
    double phase;
    double complex jump, square_jump, position; /* of F and F^2, and a.e */
} lb_kink;

typedef struct {
    double time;
    uint32_t kink[2];
} lb_event;

/* One thread's work space. */
typedef struct {
    const lb_loop *loop;
    size_t chords;  /* at the finest spacing; 0 if both movers are kinked */
    lb_vec *vertex; /* of the chords */
    lb_kink *kink[2];
    size_t count[2];
    lb_event *event;
    uint32_t *bucket;
} lb_time_domain;

/* Refuses a loop whose pairs of kinks would not fit in memory at this tolerance. */
int lb_time_domain_check(const lb_loop *loop, double tolerance, lb_report *report) LB_MUST_USE;
/* The nominal cost of one direction. */
double lb_time_domain_seconds(const lb_loop *loop, double tolerance);

bool lb_time_domain_init(lb_time_domain *sum, const lb_loop *loop, double tolerance) LB_MUST_USE;
void lb_time_domain_free(lb_time_domain *sum);

/* *bias is a signed estimate of the error due to the chords. The result's own errors are those of rounding.
 */
lb_rates lb_time_domain_flux(lb_time_domain *sum, const lb_frame *frame, bool with_ldot, lb_rates *bias);

#endif
