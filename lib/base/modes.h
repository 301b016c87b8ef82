/* Lists of mode numbers: 100, 1:50, 2:50:2, 100,500,1000, 1:1e6:log25. */
#ifndef LB_MODES_H
#define LB_MODES_H

#include "base/buffer.h"

/* Modes are whole numbers held in doubles, which is exact up to LB_MAX_MODE.
 * Appends in the order given; a mode named twice is kept once. */
int lb_modes_parse(const char *text, lb_doubles *modes, lb_report *report) LB_MUST_USE;

int lb_modes_drop_repeats(lb_doubles *modes, lb_report *report) LB_MUST_USE;

/* A:B, or a single mode. */
int lb_band_parse(const char *text, double *low, double *high, lb_report *report) LB_MUST_USE;

/* Writes the list so that lb_modes_parse reads it back, with runs as ranges. */
void lb_modes_print(const lb_doubles *modes, lb_buffer *text);

/* Finds a mode's place in a list of any order. LB_OWNED frees it. */
typedef struct {
    double mode;
    size_t place;
} lb_mode_place;
typedef LB_LIST(lb_mode_place) lb_mode_index;

bool lb_mode_index_build(lb_mode_index *index, const lb_doubles *modes) LB_MUST_USE;
/* SIZE_MAX if the mode is not there. */
size_t lb_mode_index_find(const lb_mode_index *index, double mode);

/* True if the modes are many and fill enough of 1 ... max to be best computed all at once. */
bool lb_modes_dense(const double *modes, size_t count);
double lb_modes_max(const double *modes, size_t count);

#endif
