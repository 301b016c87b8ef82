/* Physical units, as users write them in options and in tables: kpc, mHz, km/s, deg-2, 1/sqrt(Hz). */
#ifndef LB_UNITS_H
#define LB_UNITS_H

#include <math.h>
#include <stdbool.h>

#include "base/report.h"

/* In SI. The year is Julian, and the astronomical unit and the parsec are the IAU's. */
#define LB_LIGHT_SPEED 299792458.0
#define LB_YEAR 31557600.0
#define LB_ASTRONOMICAL_UNIT 149597870700.0
#define LB_PARSEC (LB_ASTRONOMICAL_UNIT * 648000 / M_PI)
#define LB_DEGREE (M_PI / 180)

/* Per cent has a dimension, so that only a share of something may be given in it. */
enum { LB_OF_ANGLE, LB_OF_LENGTH, LB_OF_TIME, LB_OF_MASS, LB_OF_SHARE, LB_DIMENSIONS };

/* A size in SI and radians, and the power of each dimension. */
typedef struct {
    double size;
    double power[LB_DIMENSIONS];
} lb_physical_unit;

typedef struct {
    const char *names; /* with | between them */
    lb_physical_unit unit;
    bool takes_prefix;
} lb_unit_row;
extern const lb_unit_row lb_unit_rows[];
extern const size_t lb_unit_row_count;

/* False if the text is no product of known units. `of_angle` makes an hour 15 degrees. */
bool lb_unit_parse(const char *text, bool of_angle, lb_physical_unit *unit);

bool lb_units_alike(const lb_physical_unit *a, const lb_physical_unit *b);
bool lb_unit_is_number(const lb_physical_unit *unit);

/* A time with its unit, in seconds. False if it has none. */
bool lb_time_is(const char *text, double *seconds);

/* A positive length with its unit, in metres. Seconds stand for light seconds. */
int lb_length_parse(const char *text, double *metres, lb_report *report) LB_MUST_USE;

/* Every formula here is of first order in G mu. This refuses one above the greatest, or below 1e-30. */
#define LB_GREATEST_TENSION 1e-3
int lb_tension_check(double gmu, lb_report *report) LB_MUST_USE;

#endif
