/* Compressed files and archives, which no reader of tables, streams or maps unpacks. */
#ifndef LB_PACKED_H
#define LB_PACKED_H

#include "base/report.h"

/* Refuses a file that starts as a packed one does, and says how to unpack it. */
int lb_refuse_packed(const char *bytes, size_t size, lb_report *report) LB_MUST_USE;

#endif
