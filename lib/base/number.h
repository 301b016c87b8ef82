/* Numbers as users type them: 0.15, 3/20, 1e6, pi, -18pi/25, 0.35*pi, 45deg, 1.0D-3, 1.0*^-3. */
#ifndef LB_NUMBER_H
#define LB_NUMBER_H

#include <stdbool.h>

#include "base/buffer.h"

/* Reads an unsigned decimal, whose exponent may be marked by e, d or Mathematica's *^, and returns what
 * follows it, or NULL. */
const char *lb_decimal_scan(const char *text, double *value);

/* Reads a finite number from the start of `text`, and returns what follows it, or NULL. */
const char *lb_number_scan(const char *text, double *value);
/* True if the whole text is one finite number. */
bool lb_number_is(const char *text, double *value);

int lb_number_parse(const char *text, double *value, lb_report *report) LB_MUST_USE;
int lb_integer_parse(const char *text, int64_t low, int64_t high, int64_t *value,
                     lb_report *report) LB_MUST_USE;
/* Exactly `count` numbers between commas. */
int lb_numbers_parse(const char *text, double *values, size_t count, lb_report *report) LB_MUST_USE;
/* Appends a list: numbers and ranges between commas. FROM:TO:N is N even steps with both ends, and
 * FROM:TO:logN the same in the logarithm. */
int lb_list_parse(const char *text, lb_doubles *values, lb_report *report) LB_MUST_USE;

#endif
