/* Text as people save it, made plain. */
#ifndef LB_DECODE_H
#define LB_DECODE_H

#include "base/buffer.h"

/* Reads UTF-8, UTF-16 and UTF-32, with or without a byte-order mark, or an 8-bit code page. Writes
 * ASCII with \n line ends: typographic signs and common Greek letters are spelled out, and any other
 * character becomes '?', so that it can only ever be part of a title. */
int lb_decode_text(const char *bytes, size_t size, lb_buffer *text, lb_report *report) LB_MUST_USE;

#endif
