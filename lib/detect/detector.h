/* A detector is one curve: S(f) in 1 / Hz, averaged over its sky and the polarisations. docs/detection.md
 * gives the conventions. */
#ifndef LB_DETECT_DETECTOR_H
#define LB_DETECT_DETECTOR_H

#include <stdbool.h>

#include "base/buffer.h"

typedef struct {
    double frequency, value;
} lb_curve_point;

/* A curve whose frequencies ascend, and power laws join its points. LB_OWNED frees it. */
typedef LB_LIST(lb_curve_point) lb_frequency_curve;

/* `outside` beyond its ends. Next to an infinite point it is infinite, and next to a 0 it is a line. */
double lb_frequency_curve_at(const lb_frequency_curve *curve, double frequency, double outside);

/* What a file's second column holds, in the words of --curve. */
typedef enum {
    LB_CURVE_SN,
    LB_CURVE_ROOT_SN,
    LB_CURVE_HC,
    LB_CURVE_OMEGA,
    LB_CURVE_PSD,
    LB_CURVE_ASD,
    LB_CURVE_KINDS
} lb_curve_kind;
extern const char *const lb_curve_kind_names[LB_CURVE_KINDS];
int lb_curve_kind_find(const char *name, lb_curve_kind *kind, lb_report *report) LB_MUST_USE;

/* Start from {0}. LB_OWNED frees it. */
struct lb_detector {
    lb_frequency_curve noise; /* its ends are finite */
    lb_curve_kind kind;
    int32_t channels; /* that the curve combines, unless the user says otherwise */
};

/* The closed form of Robson, Cornish and Liu, Class. Quantum Grav. 36 (2019) 105011. */
int lb_detector_lisa(lb_detector *detector, lb_report *report) LB_MUST_USE;

/* A value of 0, infinity or NaN marks a frequency at which the detector is deaf. */
int lb_detector_of_points(lb_detector *detector, lb_curve_kind kind, const lb_curve_point *points,
                          size_t count, lb_report *report) LB_MUST_USE;

static inline double lb_lowest_frequency(const lb_detector *detector) {
    return detector->noise.item[0].frequency;
}

static inline double lb_highest_frequency(const lb_detector *detector) {
    return detector->noise.item[detector->noise.count - 1].frequency;
}

/* The S of a point on a curve of this kind. */
double lb_sensitivity_of(lb_curve_kind kind, lb_curve_point point);

/* The S that a background of Omega h^2 = 1 makes: 3 H100^2 / (2 pi^2 f^3). */
double lb_noise_of_unit_omega(double frequency);

/* Where the characteristic strain of the noise is least. */
double lb_best_frequency(const lb_detector *detector);

#endif
