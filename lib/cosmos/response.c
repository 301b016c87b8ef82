#include "cosmos/response.h"

#include "base/gauss.h"
#include "base/solve.h"
#include "base/vec.h"

/* A panel of the integral spans this many epochs, a quarter of an e-fold, with three Gauss points. The steps
 * below and this width are each good to 1e-5 or better; halving any moves no value by more. */
enum { PANEL_EPOCHS = 60, PANEL_NODES = 3 };

/* The step of the table of C in its own variable, and the place of its first point in steps. */
static const double FIRST_POINT = 0.25;
static const double RESPONSE_STEP = 0.125;

/* The integral over time, for one tension. */
typedef struct {
    const lb_network *network;
    lb_loop_density loops;
    double node[PANEL_NODES], weight[PANEL_NODES];
    lb_emission *emission; /* panel after panel, from the first epoch */
    double frequency;      /* in hand */
} integral;

static void integral_free(integral *in) {
    free(in->loops.row);
    free(in->emission);
}

static void lay_panel(const integral *in, double from, double to, lb_emission *nodes) {
    const lb_epochs *history = &in->network->history;
    for (int i = 0; i < PANEL_NODES; i++) {
        const lb_moment at = lb_moment_at(history, from + (to - from) * in->node[i]);
        const double log_scale_width = (to - from) * in->weight[i] * history->step;
        nodes[i] = (lb_emission){at.scale, at.time, log_scale_width * at.scale * at.scale / at.hubble};
    }
}

static bool lay_panels(integral *in) {
    const size_t panels = (in->network->history.count - 1) / PANEL_EPOCHS;
    lb_gauss_rule(PANEL_NODES, in->node, in->weight);
    in->emission = calloc(panels * PANEL_NODES, sizeof *in->emission);
    for (size_t p = 0; in->emission && p < panels; p++)
        lay_panel(in, (double)(p * PANEL_EPOCHS), (double)((p + 1) * PANEL_EPOCHS),
                  in->emission + p * PANEL_NODES);
    return in->emission != NULL;
}

/* The place between two epochs at which the largest loop has this frequency. It has a lower one at `inside`.
 */
static double threshold_place(const lb_network *network, double log_frequency, size_t inside,
                              size_t outside) {
    const double *threshold = network->log_threshold;
    if (threshold[outside] <= log_frequency)
        return (double)outside;

    while (inside + 1 != outside && outside + 1 != inside) {
        const size_t middle = (inside + outside) / 2;
        if (threshold[middle] <= log_frequency)
            inside = middle;
        else
            outside = middle;
    }

    const double share = (log_frequency - threshold[inside]) / (threshold[outside] - threshold[inside]);
    return (double)inside + share * ((double)outside - (double)inside);
}

static void add_part_of_panel(const integral *in, double from, double to, double *by_stage) {
    lb_emission nodes[PANEL_NODES];
    lay_panel(in, from, to, nodes);
    lb_loop_density_add(&in->loops, nodes, PANEL_NODES, in->frequency, by_stage);
}

static bool none_remain(void *context, double place) {
    const integral *in = context;
    const lb_moment at = lb_moment_at(&in->network->history, place);
    return !lb_loops_remain(&in->loops, 2 * at.scale / in->frequency, at.time);
}

/* Adds each stage's part of C f / 2. */
static void integrate(integral *in, double log_frequency, double *by_stage) {
    static const double PLACE_PRECISION = 1e-5;
    const lb_network *network = in->network;
    in->frequency = exp(log_frequency);
    const double from = threshold_place(network, log_frequency, network->lowest, 0);
    double to = threshold_place(network, log_frequency, network->lowest, network->history.count - 1);
    if (to > in->loops.last_place && none_remain(in, to))
        to = lb_bisect(none_remain, in, in->loops.last_place, to, PLACE_PRECISION);

    const size_t first = (size_t)ceil(from / PANEL_EPOCHS);
    const size_t end = (size_t)floor(to / PANEL_EPOCHS);
    if (first > end) {
        add_part_of_panel(in, from, to, by_stage);
        return;
    }

    add_part_of_panel(in, from, (double)(first * PANEL_EPOCHS), by_stage);
    lb_loop_density_add(&in->loops, in->emission + first * PANEL_NODES, (end - first) * PANEL_NODES,
                        in->frequency, by_stage);
    add_part_of_panel(in, (double)(end * PANEL_EPOCHS), to, by_stage);
}

/* C starts from 0 at the threshold, in a line or a square root of the excess x of ln f over it. So the table
 * is of C (1 + x) / x, in a variable that is a root of x at first and x itself later. */
static double variable_of(double excess) {
    return excess + 2 * sqrt(excess);
}

static double excess_of(double variable) {
    return lb_square(sqrt(1 + variable) - 1);
}

bool lb_response_init(lb_response *response, const lb_network *network, const lb_life *life, double gmu,
                      double breaking_rate, double highest_frequency) {
    enum { SPARE_POINTS = 8 }; /* that keep the spline's free end away from the frequencies in use */
    LB_SCOPED(integral_free) integral in = {network};
    if (!lb_loop_density_init(&in.loops, network, life, gmu, breaking_rate) || !lay_panels(&in))
        return false;

    response->log_threshold =
        lb_network_threshold(network, lb_min((double)network->lowest, in.loops.last_place));
    const double greatest_excess = lb_max(log(highest_frequency) - response->log_threshold, 0);
    const size_t count = SPARE_POINTS + (size_t)(variable_of(greatest_excess) / RESPONSE_STEP);

    LB_OWNED double *variable = calloc(count, sizeof *variable);
    LB_OWNED double *value = calloc(count, sizeof *value);
    response->spline = gsl_spline_alloc(gsl_interp_cspline, count);
    response->stages = life->stages;
    response->share = calloc(count * life->stages, sizeof *response->share);
    if (!variable || !value || !response->spline || !response->share)
        return false;

    for (size_t i = 0; i < count; i++) {
        variable[i] = RESPONSE_STEP * ((double)i + FIRST_POINT);
        const double excess = excess_of(variable[i]);
        const double log_frequency = response->log_threshold + excess;

        double *share = response->share + i * life->stages;
        integrate(&in, log_frequency, share);
        double sum = 0;
        for (size_t s = 0; s < life->stages; s++)
            sum += share[s];
        for (size_t s = 0; s < life->stages; s++)
            share[s] /= sum;
        value[i] = log(2 / exp(log_frequency) * sum * (1 + excess) / excess);
    }
    return gsl_spline_init(response->spline, variable, value, count) == 0;
}

void lb_response_free(lb_response *response) {
    gsl_spline_free(response->spline);
    free(response->share);
    *response = (lb_response){0};
}

void lb_response_at(const lb_response *response, double log_frequency, gsl_interp_accel *place,
                    double *by_stage, size_t stride) {
    const double excess = lb_max(log_frequency - response->log_threshold, 0);
    const double variable = lb_max(variable_of(excess), response->spline->interp->xmin);
    const double whole = exp(gsl_spline_eval(response->spline, variable, place)) * excess / (1 + excess);
    if (response->stages == 1) {
        *by_stage = whole;
        return;
    }

    /* The shares follow the cubic through the four nearest points. */
    const double point = variable / RESPONSE_STEP - FIRST_POINT;
    const double first = lb_max(floor(point) - 1, 0);
    double weight[4];
    lb_cubic_weights(point - first, weight);

    const double *share = response->share + (size_t)first * response->stages;
    for (size_t s = 0; s < response->stages; s++) {
        double sum = 0;
        for (size_t i = 0; i < 4; i++)
            sum += weight[i] * share[i * response->stages + s];
        by_stage[s * stride] = sum * whole;
    }
}
