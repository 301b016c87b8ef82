/* The steepest-descent path of one mover in one direction; it serves every mode.
 *
 * From each saddle of the phase above the real axis, legs run downhill into valleys at +i infinity.
 * The integrand is entire and periodic, so any chain of saddles that leads from a valley to the same
 * valley one period on gives the integral. The chain whose highest saddle is lowest is the path. No
 * rule for Stokes lines is needed: a leg that passes a saddle on either side still ends in a valley. */
#ifndef LB_PATH_H
#define LB_PATH_H

#include "loop/mover.h"

enum { LB_PATH_MAX_HARMONICS = 256 };

typedef struct {
    double complex z;
    double depth; /* Im phase: the integrand has size exp(-2 pi m depth) here */
    double ball;  /* the phase is constant to rounding within this radius */
    bool merged;  /* with another saddle, to rounding */
    size_t first_leg, legs;
} lb_saddle;

typedef struct {
    size_t first, count; /* its vertices, from the saddle outwards */
    long valley;
} lb_leg;

/* The path comes up leg `in` to the saddle and goes down leg `out`. */
typedef struct {
    size_t saddle, in, out;
} lb_saddle_pass;

/* Start from {0}; it can be used again for another direction. */
typedef struct {
    const lb_mover *mover;
    lb_vec k;
    size_t degree;                 /* of k.a; 0 if the phase is linear, and there is no path */
    LB_LIST(double complex) wave;  /* k.a = k.mean + sum of wave[n - 1] exp(2 pi i n z) + c.c. */
    LB_LIST(double complex) zeros; /* of phase', on both sides of the axis */
    LB_LIST(double complex) vertices;
    LB_LIST(lb_saddle) saddles; /* deepest first */
    LB_LIST(lb_leg) legs;
    LB_LIST(lb_saddle_pass) crossings; /* in order along the path */
} lb_path;

int lb_path_find(lb_path *path, const lb_mover *mover, lb_vec k, lb_report *report) LB_MUST_USE;
void lb_path_free(lb_path *path);

/* jet[p] is the phase's p-th derivative at z, for p = 0 ... order, to rounding of order 1. */
void lb_path_phase(const lb_path *path, double complex z, int order, double complex *jet);

/* phase(x + step) - phase(x) for real x, to rounding of order step^2. `slope` is phase'(x). */
double complex lb_path_rise(const lb_path *path, double complex turn, double slope, double complex step);

/* exp(2 pi i m phase(x)) for real x, and phase'(x). */
double complex lb_path_anchor(const lb_path *path, double x, double mode, double *slope);

/* Picks the crossings, given the saddles and their legs. */
int lb_path_choose(lb_path *path, lb_report *report) LB_MUST_USE;

#endif
