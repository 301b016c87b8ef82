/* Any of our tables of results, however it has been saved since, in clean form for a plotting program. */
#ifndef LB_STAGE_TIDY_H
#define LB_STAGE_TIDY_H

#include "base/buffer.h"

int lb_stage_tidy(const char *input, const char *output, bool bare, lb_report *report) LB_MUST_USE;

/* The same for a user's own curve: two columns, which become x and y. */
int lb_stage_tidy_curve(const char *input, const char *output, bool bare, lb_report *report) LB_MUST_USE;

#endif
