/* cfitsio needs a plain file that it can seek in. */
#ifndef LB_FITS_OPEN_H
#define LB_FITS_OPEN_H

#include <fitsio.h>

#include "text/input.h"

/* A pipe is copied to a scratch file, and gzip unpacked into one, a megabyte at a time. *copy is then its
 * descriptor, which the caller closes after the file. */
int lb_fits_open(lb_input *input, fitsfile **file, int *copy, lb_report *report) LB_MUST_USE;

/* Turns cfitsio's status into a message. */
int lb_fits_problem(int status, lb_report *report) LB_MUST_USE;

/* Each leaves the value alone if the keyword is absent. */
bool lb_fits_key(fitsfile *file, int type, const char *name, void *value);
bool lb_fits_key_starts(fitsfile *file, const char *name, const char *start);

#endif
