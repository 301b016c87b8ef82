#include "sum/rule.h"

#include "sky/healpix.h"

void lb_rule_free(lb_rule *rule) {
    free(rule->cells.item);
    lb_band_sky_free(&rule->band_sky);
    *rule = (lb_rule){0};
}

int lb_rule_visit_replicate(const lb_rule *rule, size_t replicate, uint64_t seed, const lb_visitor *visitor) {
    enum { RAYS = 256 };

    for (size_t first = 0; first < rule->band.directions; first += RAYS) {
        const lb_piece piece = {0, replicate, first, lb_fewer(rule->band.directions - first, RAYS), seed};
        lb_ray rays[RAYS];
        lb_band_draw(&rule->band, &rule->band_sky, rule->reach.shape->lattice, &piece, rays);

        for (size_t i = 0; i < piece.count; i++)
            LB_TRY(lb_visit(visitor, (lb_node){rays[i].theta, rays[i].phi, rays[i].weight, 0}));
    }
    return LB_OK;
}

int lb_rule_visit(const lb_rule *rule, const lb_visitor *visitor) {
    switch (rule->kind) {
    case LB_RULE_RINGS:
        return lb_rings_visit(&rule->reach, &rule->rings, visitor);
    case LB_RULE_SAMPLED:
        for (size_t replicate = 0; replicate < rule->band.replicates; replicate++)
            LB_TRY(lb_rule_visit_replicate(rule, replicate, 0, visitor));
        return LB_OK;
    case LB_RULE_CELLS:
        return lb_cells_visit(&rule->cells, visitor);
    case LB_RULE_MULTIORDER:
        return lb_multiorder_visit(&rule->reach, rule->fineness, visitor);
    default:
        return lb_visit(visitor, (lb_node){M_PI_2, 0, 4 * M_PI, 0});
    }
}
