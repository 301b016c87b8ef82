/* Tables of a loop's geometry. */
#ifndef LB_LISTING_H
#define LB_LISTING_H

#include "stream/header.h"
#include "text/output.h"

typedef enum {
    LB_LIST_CUSPS,    /* with pseudocusps and kinks */
    LB_LIST_TANGENTS, /* the two tangent curves */
    /* The listings from here on are for given directions. */
    LB_LIST_CENTERS,
    LB_LIST_PHASE, /* |k.X'| along each mover, and its parabola about the nearest centre */
    LB_LIST_SADDLES,
    LB_LIST_PATH,
    LB_LISTINGS
} lb_listing;

/* The header gives the loop, the history and, for the centres, the modes. `angles` holds theta and phi. */
int lb_list(lb_listing listing, const lb_job *header, const lb_doubles *angles, const char *path, bool bare,
            lb_report *report) LB_MUST_USE;

#endif
