/* Doubles as the shortest of 15, 16 and 17 digits that reads back the same, laid out as printf's %g would. */
#ifndef LB_BASE_DECIMAL_H
#define LB_BASE_DECIMAL_H

#include <stddef.h>

enum { LB_DECIMAL_SIZE = 32 };

/* Returns the length of the text, whose decimal mark is a point in any locale. */
size_t lb_decimal_print(double value, char text[LB_DECIMAL_SIZE]);

#endif
