/* What serves only to read the streams of release 0.1.0. No new job takes its route.
 *
 * That release summed a kinked loop's modes in the time domain. Its rows with m = 0 give the total. The
 * spectrum comes from bands, or else from every mode up to an edge and a few rough samples above it. A power
 * law between those is only a guess, and its error says so. */
#ifndef LB_ROUTE_RELEASE_0_1_H
#define LB_ROUTE_RELEASE_0_1_H

#include "route/route.h"

/* For a header that names no route. */
bool lb_is_of_release_0_1_route(const lb_entries *entries);

#endif
