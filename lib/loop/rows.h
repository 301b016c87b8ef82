/* Loops from rows of numbers, as users' tables and programs hold them. */
#ifndef LB_LOOP_ROWS_H
#define LB_LOOP_ROWS_H

#include "loop/loop.h"

typedef enum {
    LB_ROWS_SEGMENTS, /* tx ty tz dsigma */
    LB_ROWS_FOURIER,  /* n, and the position's cosine and sine vectors */
    LB_ROWS_SAMPLES,  /* x y z along a smooth closed curve */
    LB_ROWS_VERTICES, /* x y z of a polygon's corners */
    LB_ROWS_TANGENTS, /* tx ty tz at even steps of sigma */
    LB_ROW_FORMS
} lb_row_form;

/* LB_ROW_FORMS if there is none of that name. */
lb_row_form lb_row_form_find(const char *name);
size_t lb_row_width(lb_row_form form);

/* Whether tangents or a snapshot sample a smooth string, or each row is a straight segment. */
typedef enum { LB_AS_FOUND, LB_AS_SMOOTH, LB_AS_POLYGON } lb_reading;

typedef struct {
    lb_row_form form;
    const double *numbers;
    size_t count;
    const char *name; /* for messages */
} lb_rows;

/* A row of a snapshot. */
typedef struct {
    lb_vec position, velocity;
} lb_string_point;

/* The loop comes exact, of length 1 and at rest; see lb_loop_adopt. */
int lb_loop_of_rows(lb_loop *loop, const lb_rows rows[2], lb_reading reading, lb_report *report) LB_MUST_USE;

/* Each of these functions gives one mover as it is written. */
int lb_segments_from_rows(const double *rows, size_t count, lb_mover *mover, lb_report *report) LB_MUST_USE;
int lb_fourier_from_rows(const double *rows, size_t count, lb_mover *mover, lb_report *report) LB_MUST_USE;

/* NULL for a good row of a Fourier table, or else what is wrong with it. */
const char *lb_harmonic_fault(const double *row);

/* Rounding gives a vector's fourth difference up to 8 sqrt 3 units of the last digit. */
#define LB_FOURTH_DIFFERENCE_OF_ROUNDING 14

/* True if `count` vectors, `stride` doubles apart, vary as samples of a smooth periodic function do. Changes
 * below `noise` count as rounding. */
bool lb_samples_are_smooth(const double *first, size_t stride, size_t count, double noise);

#endif
