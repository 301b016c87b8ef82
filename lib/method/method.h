/* What a method of integration is. A new one is a file with its function, and a row in method.c. */
#ifndef LB_METHOD_H
#define LB_METHOD_H

#include "base/fft.h"
#include "integral/centers.h"
#include "integral/result.h"
#include "loop/shape.h"
#include "method/path.h"

/* Streams store these numbers, so new ones go at the end. */
typedef enum {
    LB_AUTO = LB_EXACT_METHOD,
    LB_DIRECT,
    LB_FFT,
    LB_CONTOUR,
    LB_BESSEL,
    LB_MULTIPOINT,
    LB_ASYMPTOTIC,
    LB_HYBRID,
    LB_SINGLE_POINT,
    LB_SMALL_ANGLE,
    LB_METHODS
} lb_method_id;

typedef struct {
    int order;            /* asymptotic */
    int64_t fft_points;   /* N; 0 for the power of two that first exceeds twice the top mode */
    int64_t oversampling; /* c */
} lb_method_options;

/* The highest order of the series, and the paper's oversampling. */
static inline lb_method_options lb_default_method_options(void) {
    return (lb_method_options){.order = 2, .oversampling = 16};
}

/* Memory that a thread's methods keep from one direction to the next. Start from {0}. */
typedef struct {
    lb_centers centers;
    lb_path path;
    lb_fft fft;
    lb_doubles weights;
} lb_scratch;
void lb_scratch_free(lb_scratch *scratch);

/* One smooth mover, one direction, and some of that mover's modes. The mover is curve->mover. */
typedef struct {
    const lb_curve *curve;
    lb_vec k;
    const double *modes;
    size_t count;
    double top_mode; /* of the whole job */
    int values;
    const lb_method_options *options;
    lb_scratch *scratch;
    /* out[count] comes as zeros, marked with the method that was asked for. A method that marks one
     * LB_AUTO leaves it to `auto`. */
    lb_integral *out;
} lb_task;

typedef struct {
    const char *name, *summary;
    int (*run)(const lb_task *task, lb_report *report);
    /* For a method that takes both movers together, in place of `run`. */
    int (*run_loop)(const lb_shape *shape, lb_vec k, double mode, lb_integral out[2], lb_report *report);
    bool power_only;  /* gives no M */
    bool takes_kinks; /* accepts a loop with a kinked mover, which it leaves to `auto` */
    bool own_error;   /* sets the errors itself; otherwise they are measured against `auto` */
} lb_method;

const lb_method *lb_method_of(lb_method_id id);
int lb_method_find(const char *name, lb_method_id *id, lb_report *report) LB_MUST_USE;

int lb_run_direct(const lb_task *task, lb_report *report);
int lb_run_fft(const lb_task *task, lb_report *report);
int lb_run_contour(const lb_task *task, lb_report *report);
int lb_run_bessel(const lb_task *task, lb_report *report);
int lb_run_multipoint(const lb_task *task, lb_report *report);
int lb_run_asymptotic(const lb_task *task, lb_report *report);
int lb_run_hybrid(const lb_task *task, lb_report *report);
int lb_run_small_angle(const lb_task *task, lb_report *report);
int lb_run_single_point(const lb_shape *shape, lb_vec k, double mode, lb_integral out[2], lb_report *report);

/* Parts that methods share. Each adds to *out, which starts as zeros. */
#define LB_DIRECT_MAX_MODE 1e8
void lb_direct_at(const lb_curve *curve, lb_vec k, double mode, int values, lb_integral *out);
void lb_multipoint_at(const lb_centers *centers, lb_vec k, double mode, int values, lb_integral *out);
/* The integrals over t of exp(i (cubic t^3 + linear t)) and of t times it. */
void lb_cubic_integrals(double cubic, double linear, double complex out[2]);

/* Laplace's series about each saddle on a path: term[order] / m^order. */
typedef struct {
    double x;
    double complex rise, term[3][LB_ALL_VALUES];
} lb_expansion;
typedef LB_LIST(lb_expansion) lb_expansions;
/* Leaves the list empty if the path has no saddle, or merged ones that matter. */
bool lb_expansions_find(const lb_path *path, lb_expansions *expansions) LB_MUST_USE;
void lb_asymptotic_at(const lb_path *path, const lb_expansions *expansions, double mode, int order,
                      int values, lb_integral *out);
/* The mode above which the series is to be preferred; infinite for an empty list. */
double lb_m_cross(const lb_expansions *expansions);

#endif
