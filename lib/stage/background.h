/* The tables that `background` reads and writes. */
#ifndef LB_STAGE_BACKGROUND_H
#define LB_STAGE_BACKGROUND_H

#include "cosmos/background.h"

/* A binned spectrum, or a table of m and P, perhaps in stages. `history` gets the commands that made it. */
int lb_life_read(const char *path, lb_life *life, lb_buffer *history, lb_report *report) LB_MUST_USE;

typedef struct {
    lb_universe universe;
    lb_doubles gmu, frequency;
    const char *ptarcade; /* a directory, or NULL */
    const char *path, *history;
    bool print, bare;
    int threads;
} lb_background_job;

int lb_stage_background(const lb_background_job *job, const lb_life *life, lb_report *report) LB_MUST_USE;

/* PTArcade's table, and a model file that reads it. */
int lb_ptarcade_check(const lb_background_job *job, lb_report *report) LB_MUST_USE;
int lb_ptarcade_write(const lb_background_job *job, const lb_background_value *values,
                      lb_report *report) LB_MUST_USE;

#endif
