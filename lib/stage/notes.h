/* Each direction's expansion centres, as the text form of a centres stream shows them. They follow
 * from the loop and the direction, so the binary form leaves them out. */
#ifndef LB_NOTES_H
#define LB_NOTES_H

#include "method/method.h"

/* What is shown of one centre, in the order of LB_CENTER_NAMES. */
#define LB_CENTER_NAMES "sigma kxdot A B C D m_low4 m_low5 m_lowpre"
enum { LB_CENTER_VALUES = 9 };
void lb_center_values(const lb_center *center, double mode, double values[LB_CENTER_VALUES]);

/* Leaves the smooth mover's centres in scratch->centers. *m_cross is negative if the mover has too many
 * harmonics for its saddles to be found. */
int lb_mover_notes(const lb_shape *shape, int side, lb_vec k, lb_scratch *scratch, double *m_low,
                   double *m_cross, lb_report *report) LB_MUST_USE;

/* Tab-led column names, and cells for them in each of `count` modes, every `stride`-th buffer of `cells`. */
void lb_note_names(const lb_shape *shape, lb_buffer *names);
int lb_note_cells(const lb_shape *shape, lb_vec k, const double *modes, size_t count, size_t stride,
                  lb_scratch *scratch, lb_buffer *cells, lb_report *report) LB_MUST_USE;

#endif
