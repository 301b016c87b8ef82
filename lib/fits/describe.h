/* What a FITS file's headers say: of its maps, and of the job that made them. */
#ifndef LB_FITS_DESCRIBE_H
#define LB_FITS_DESCRIBE_H

#include "fits/columns.h"
#include "fits/fits.h"

typedef struct {
    lb_sky sky;
    int64_t nside, pixels, mode, last_mode; /* the modes are 0 if they are not named */
    bool nested, averaged;
    int number[LB_FITS_COLUMNS], index_number; /* the FITS columns; 0 if absent */
    lb_fits_choice choice;
    double power_err, ldot_err, sky_err;
} lb_fits_map;

typedef LB_LIST(int) lb_fits_units;

/* Of the header unit in hand. */
int lb_fits_describe_map(fitsfile *file, const char *columns, lb_fits_map *map,
                         lb_report *report) LB_MUST_USE;

/* Fills in the reader's job, and lists the units that are its maps. */
int lb_fits_describe_file(fitsfile *file, lb_reader *reader, lb_fits_units *units,
                          lb_report *report) LB_MUST_USE;

#endif
