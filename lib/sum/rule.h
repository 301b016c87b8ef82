/* The directions and weights for one mode's sum over the sky. */
#ifndef LB_RULE_H
#define LB_RULE_H

#include "sky/cells.h"
#include "sky/rings.h"
#include "sum/band.h"

typedef enum {
    LB_RULE_SILENT, /* the mode is off the loop's lattice */
    LB_RULE_RINGS,
    LB_RULE_SAMPLED,
    LB_RULE_CELLS,
    LB_RULE_MULTIORDER
} lb_rule_kind;

/* Start from {0}. */
typedef struct {
    lb_rule_kind kind;
    lb_reach reach;

    lb_rings rings;
    double lit_nodes; /* of any rings, over the product of their degrees */
    lb_band band;     /* of the one mode, if it is sampled */
    lb_band_sky band_sky;
    lb_cells cells;
    double fineness; /* of a multi-order map */

    lb_rates trial;              /* what the rule gave, with all its errors, if it was tried */
    double error[LB_QUANTITIES]; /* the sky's, relative to the power */
    double seconds;              /* the nominal cost of its trials */
    bool missed;                 /* the tolerance cost too much */
} lb_rule;

void lb_rule_free(lb_rule *rule);
int lb_rule_visit(const lb_rule *rule, const lb_visitor *visitor) LB_MUST_USE;

/* One replicate of a sampled rule. */
int lb_rule_visit_replicate(const lb_rule *rule, size_t replicate, uint64_t seed,
                            const lb_visitor *visitor) LB_MUST_USE;

#endif
