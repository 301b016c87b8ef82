/* What `census` reads and writes. */
#ifndef LB_STAGE_CENSUS_H
#define LB_STAGE_CENSUS_H

#include "detect/census.h"

typedef struct {
    lb_census_request request; /* but for its loops */
    char *const *paths;        /* of the loops; with none, standard input */
    size_t path_count;
    const char *inferred, *command; /* for the history */
    const char *path;
    bool bare;
} lb_census_job;

int lb_stage_census(const lb_census_job *job, lb_report *report) LB_MUST_USE;

#endif
