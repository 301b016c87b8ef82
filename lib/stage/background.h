/* The tables that `background` writes. */
#ifndef LB_STAGE_BACKGROUND_H
#define LB_STAGE_BACKGROUND_H

#include "cosmos/population.h"

typedef struct {
    lb_network_model network;
    lb_doubles gmu, frequency;
    const lb_observation *observation; /* if it is set, the S/N is wanted in place of Omega */
    const char *ptarcade;              /* a directory, or NULL */
    const char *path, *history;
    bool print, bare;
    int threads;
} lb_background_job;

int lb_stage_background(const lb_background_job *job, const lb_population *population,
                        lb_report *report) LB_MUST_USE;

/* PTArcade's table, and a model file that reads it. */
int lb_ptarcade_check(const lb_background_job *job, lb_report *report) LB_MUST_USE;
int lb_ptarcade_write(const lb_background_job *job, const lb_population_value *values,
                      lb_report *report) LB_MUST_USE;

#endif
