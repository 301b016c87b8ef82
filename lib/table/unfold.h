/* Tables that are not rows of separated fields: nested lists, and the fixed widths of IPAC and MRT. */
#ifndef LB_TABLE_UNFOLD_H
#define LB_TABLE_UNFOLD_H

#include "base/buffer.h"

/* Rewrites such a table as plain rows, under names that hold their units. Other text is left as it is. */
void lb_table_unfold(lb_buffer *text);

#endif
