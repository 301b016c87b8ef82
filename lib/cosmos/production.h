/* How a network makes loops. A new model is a function and a row in production.c. */
#ifndef LB_COSMOS_PRODUCTION_H
#define LB_COSMOS_PRODUCTION_H

#include "cosmos/expansion.h"

/* The loops born in one epoch. */
typedef struct {
    double length, growth; /* L, and dL/dt */
    double rate;           /* per comoving volume and time */
} lb_births;

typedef struct {
    const char *name;
    lb_births (*at)(const lb_epoch *epoch,
                    double size); /* loops are born `size` times the age; 0 for the model's own */
    bool takes_size;
} lb_loop_model;

/* A name of NULL gives the default. */
int lb_loop_model_find(const char *name, const lb_loop_model **model, lb_report *report) LB_MUST_USE;

#endif
