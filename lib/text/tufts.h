/* The binary loop file of the Tufts cosmic-string code, in either byte order. The loop comes exact, of
 * length 1 and at rest. */
#ifndef LB_TEXT_TUFTS_H
#define LB_TEXT_TUFTS_H

#include "loop/loop.h"

/* True if the bytes start as such a file does, which no text can. */
bool lb_tufts_recognise(const char *bytes, size_t size);

int lb_tufts_parse(const char *bytes, size_t size, lb_loop *loop, lb_report *report) LB_MUST_USE;
int lb_tufts_read(const char *path, lb_loop *loop, lb_report *report) LB_MUST_USE;

#endif
