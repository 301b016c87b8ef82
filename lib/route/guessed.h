/* A kinked loop's spectrum as release 0.1.0 stored it: the total, every mode up to an edge, and a few rough
 * samples above. Between those a power law is only a guess, and its error says so. */
#ifndef LB_GUESSED_H
#define LB_GUESSED_H

#include "route/panels.h"

/* The sum over from <= m <= to, where `to` may be infinite. */
lb_rates lb_guessed_sum(const lb_fit *fit, const lb_listed *listed, const lb_rates *total, double from,
                        double to);

#endif
