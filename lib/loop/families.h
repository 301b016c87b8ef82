/* Loops given by a few parameters. A new family is a function and a row in families.c. */
#ifndef LB_FAMILIES_H
#define LB_FAMILIES_H

#include "loop/loop.h"

typedef struct {
    const char *name;
    const char *parameter[LB_MAX_PARAMETERS]; /* as loopgen's options are named; NULL ends the list */
    int (*build)(lb_loop *loop, const double *value, lb_report *report);
} lb_family;

/* NULL if there is none of that name. */
const lb_family *lb_family_find(const char *name);
size_t lb_family_arity(const lb_family *family);
int lb_family_build(const lb_family *family, const double *value, lb_loop *loop,
                    lb_report *report) LB_MUST_USE;

/* A loop with no symmetry: `count` harmonics or segments in each mover. */
int lb_loop_random(lb_loop *loop, const lb_mover_kind *kind, size_t count, uint64_t seed,
                   lb_report *report) LB_MUST_USE;

/* A kinked loop like those of simulations, with segments whose lengths span the given number of decades. */
int lb_loop_random_uneven(lb_loop *loop, size_t count, double decades, uint64_t seed,
                          lb_report *report) LB_MUST_USE;

#endif
