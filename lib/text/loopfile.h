/* The loop file: text that a person can edit. docs/formats.md describes it. */
#ifndef LB_LOOPFILE_H
#define LB_LOOPFILE_H

#include "loop/loop.h"

/* The statements alone, each line after `prefix`; streams and maps carry them too. */
void lb_loop_print(const lb_loop *loop, const char *prefix, lb_buffer *text);
/* Reads those statements, cutting `text` up, and checks the loop. */
int lb_loop_parse(char *text, lb_loop *loop, lb_buffer *history, lb_report *report) LB_MUST_USE;

/* `history` holds one command to a line. */
void lb_loopfile_print(const lb_loop *loop, const char *history, lb_buffer *text);
int lb_loopfile_parse(const char *bytes, size_t size, lb_loop *loop, lb_buffer *history,
                      lb_report *report) LB_MUST_USE;
/* Reads a loop file, or a Tufts file. */
int lb_loopfile_read(const char *path, lb_loop *loop, lb_buffer *history, lb_report *report) LB_MUST_USE;

/* Says that an evolved loop's highest modes belong to its mesh, if modes up to this one reach them. It
 * returns whether it did. */
bool lb_notice_mesh_modes(const lb_loop *loop, double highest_mode, const lb_report *report);

#endif
