/* A network of strings through the history of the universe: what does not depend on its tension. */
#ifndef LB_COSMOS_NETWORK_H
#define LB_COSMOS_NETWORK_H

#include "cosmos/production.h"

/* Start from {0}. */
typedef struct {
    lb_network_model model; /* with the defaults filled in */
    lb_epochs history;
    lb_births *births;     /* in each epoch */
    double *log_threshold; /* and ln (2a / L), the frequency today of the largest loop then */
    size_t lowest;         /* the epoch at which that is least, which is today unless the vacuum rules */
} lb_network;

/* `model` may be NULL. */
int lb_network_init(lb_network *network, const lb_network_model *model, lb_report *report) LB_MUST_USE;
void lb_network_free(lb_network *network);

/* The rate at which metastable strings break, for each length and time. It is 0 for stable ones. */
double lb_network_breaking_rate(const lb_network *network, double gmu);

/* ln (2a / L) at a place between the epochs. */
double lb_network_threshold(const lb_network *network, double place);

#endif
