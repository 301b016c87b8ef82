#include "route/all_mode_sky.h"

#include "sky/rings.h"

/* The rings take about these nominal seconds, within these numbers of directions. The most give the total to
 * 1e-4 or better on simple loops, and the fewest to a few per cent on loops of some hundred kinks. */
static const double SECONDS = 2;
static const double MOST_DIRECTIONS = 2e5;
static const double FEWEST_DIRECTIONS = 2000;
static const double LONGEST_SECONDS = 10;

/* The relative error of these rows' sum is about this over their number, on random loops of some dozen kinks.
 */
static const double DIRECTIONS_AT_UNIT_TOLERANCE = 50;

/* The rings are turned by this share of a step in phi, so that no direction falls on a segment that lies
 * along an axis. */
static const double TURN = 0.37;

typedef struct {
    lb_time_domain time_domain;
    lb_rates sum;
} rings_sum;

static void rings_sum_free(rings_sum *s) {
    lb_time_domain_free(&s->time_domain);
}

bool lb_all_mode_sky_is_affordable(const lb_job *job) {
    return lb_time_domain_check(&job->loop, job->request.tolerance, &(lb_report){0}) == LB_OK &&
           FEWEST_DIRECTIONS * lb_time_domain_seconds(&job->loop, job->request.tolerance) <= LONGEST_SECONDS;
}

static int add_node(void *context, const lb_node *node, lb_report *report) {
    (void)report;
    rings_sum *s = context;
    const lb_frame frame = lb_frame_at(node->theta, node->phi);
    lb_rates bias;
    const lb_rates flux = lb_time_domain_flux(&s->time_domain, &frame, true, &bias);
    lb_rates_add(&s->sum, node->weight, &flux);
    return LB_OK;
}

int lb_all_mode_sky_list(const lb_plan *plan, const lb_rates *total, size_t place, lb_builder *builder,
                         lb_report *report) {
    const lb_job *job = plan->job;
    const double affordable = SECONDS / lb_time_domain_seconds(&job->loop, job->request.tolerance);
    const double directions =
        lb_clamp(lb_min(affordable, DIRECTIONS_AT_UNIT_TOLERANCE / job->request.tolerance), FEWEST_DIRECTIONS,
                 MOST_DIRECTIONS);
    const double degree = sqrt(directions / LB_NODES_FOR_A_SQUARED_DEGREE);
    const lb_rings rings = {{degree, degree}, 1, .turn = TURN};
    const lb_reach everywhere = lb_reach_of(&plan->shape, 1, 0);

    LB_SCOPED(rings_sum_free) rings_sum s = {0};
    if (!lb_time_domain_init(&s.time_domain, &job->loop, job->request.tolerance))
        return LB_NO_MEMORY(report);
    LB_TRY(lb_rings_visit(&everywhere, &rings, &(lb_node_receiver){add_node, &s, report}));

    double sky_err[LB_QUANTITIES];
    for (lb_quantity quantity = 0; quantity < LB_QUANTITIES; quantity++)
        sky_err[quantity] =
            (lb_rates_distance(&s.sum, total, quantity) + lb_rates_error(total, quantity)) / s.sum.power;

    const lb_node_receiver receiver = lb_builder_begin_mode(builder, place, LB_ALL_MODES, sky_err, report);
    LB_TRY(lb_rings_visit(&everywhere, &rings, &receiver));
    return lb_builder_end_mode(builder, report);
}
