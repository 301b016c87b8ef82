/* An ensemble's values, as the outline of a histogram for each table and stage. */
#ifndef LB_PICTURE_HISTOGRAM_H
#define LB_PICTURE_HISTOGRAM_H

#include "picture/series.h"

void lb_draw_histograms(const lb_drawing *drawing, lb_figure *figure);

/* True if a table has a stage more than once, as an ensemble's has and a history has not. */
bool lb_has_many_loops(const lb_result_table *table);

#endif
