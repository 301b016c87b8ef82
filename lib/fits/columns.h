/* Which column of a map is which. Other programs' names and units go through the reader of users' tables. */
#ifndef LB_FITS_COLUMNS_H
#define LB_FITS_COLUMNS_H

#include "fits/open.h"
#include "table/names.h"

/* The power, and the pixels' numbers, by their places from 1. The second is 0 if there is none. */
typedef struct {
    int power, pixel;
    double factor;   /* from the power's unit to one per steradian */
    double log_base; /* 0 unless the column is a logarithm */
    bool per_pixel;  /* the power is a pixel's whole share */
    char inferred[3 * LB_NAME_SIZE];
} lb_fits_choice;

/* `columns` is the text of --columns, or NULL. It does not apply to a map of ours. */
int lb_fits_choose_columns(fitsfile *file, const char *columns, lb_fits_choice *choice,
                           lb_report *report) LB_MUST_USE;

#endif
