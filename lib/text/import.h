/* Loops and directions from users' own files. The movers still need lb_loop_adopt. */
#ifndef LB_IMPORT_H
#define LB_IMPORT_H

#include "loop/loop.h"

/* True for "fourier", "samples" and "segments". */
bool lb_import_knows(const char *form);
int lb_import_mover(const char *form, const char *path, lb_mover *mover, lb_report *report) LB_MUST_USE;

/* Rows of tx ty tz dsigma, and of n, cosine vector, sine vector. */
int lb_segments_from_rows(const double *rows, size_t count, lb_mover *mover, lb_report *report) LB_MUST_USE;
int lb_fourier_from_rows(const double *rows, size_t count, lb_mover *mover, lb_report *report) LB_MUST_USE;

/* The binary loop file of the Tufts cosmic-string code, in either byte order. */
int lb_tufts_parse(const char *bytes, size_t size, lb_loop *loop, lb_report *report) LB_MUST_USE;
int lb_tufts_read(const char *path, lb_loop *loop, lb_report *report) LB_MUST_USE;

/* Each appends theta and phi. */
int lb_direction_parse(const char *text, lb_doubles *angles, lb_report *report) LB_MUST_USE;
int lb_directions_read(const char *path, lb_doubles *angles, lb_report *report) LB_MUST_USE;
/* NULL if theta and phi are in range, or else what is wrong. */
const char *lb_direction_fault(const double *angles);

#endif
