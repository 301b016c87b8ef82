#include "cosmos/response.h"

#include "base/vec.h"

/* A panel of the integral spans this many epochs, a quarter of an e-fold, with three Gauss points. The steps
 * below and this width are each good to 1e-5 or better; halving any moves no value by more. */
enum { PANEL_EPOCHS = 60, PANEL_NODES = 3 };
static const double GAUSS_NODE[PANEL_NODES] = {0.1127016653792583, 0.5, 0.8872983346207417};
static const double GAUSS_WEIGHT[PANEL_NODES] = {5. / 18, 8. / 18, 5. / 18};
/* The step of the table of C in its own variable, and the place of its first point in steps. */
static const double FIRST_POINT = 0.25;
static const double RESPONSE_STEP = 0.125;

/* Epochs are numbered by a real place, and lines are laid between their logarithms. */
static lb_emission emission_at(const lb_epochs *history, double place, double width) {
    const size_t before = lb_fewer((size_t)place, history->count - 2);
    const lb_epoch *epoch = &history->epoch[before];
    const double share = place - (double)before;

    const double scale = exp(epoch->log_scale + share * history->step);
    const double hubble = epoch->hubble * pow(epoch[1].hubble / epoch->hubble, share);
    const double time = epoch->time * pow(epoch[1].time / epoch->time, share);
    return (lb_emission){scale, time, width * history->step * scale * scale / hubble};
}

static void lay_panel(const lb_epochs *history, double from, double to, lb_emission *nodes) {
    for (int i = 0; i < PANEL_NODES; i++)
        nodes[i] = emission_at(history, from + (to - from) * GAUSS_NODE[i], (to - from) * GAUSS_WEIGHT[i]);
}

int lb_network_init(lb_network *network, const lb_universe *universe, lb_report *report) {
    const lb_loop_model *model;
    LB_TRY(lb_loop_model_find(universe->model, &model, report));
    LB_TRY(lb_epochs_compute(&network->history, universe, report));

    const size_t count = network->history.count;
    network->panels = (count - 1) / PANEL_EPOCHS;
    network->births = calloc(count, sizeof *network->births);
    network->log_threshold = calloc(count, sizeof *network->log_threshold);
    network->emission = calloc(network->panels * PANEL_NODES, sizeof *network->emission);
    if (!network->births || !network->log_threshold || !network->emission)
        return LB_NO_MEMORY(report);

    for (size_t i = 0; i < count; i++) {
        network->births[i] = model->at(&network->history.epoch[i]);
        network->log_threshold[i] = network->history.epoch[i].log_scale + log(2 / network->births[i].length);
        if (network->log_threshold[i] < network->log_threshold[network->lowest])
            network->lowest = i;
    }

    for (size_t p = 0; p < network->panels; p++)
        lay_panel(&network->history, (double)(p * PANEL_EPOCHS), (double)((p + 1) * PANEL_EPOCHS),
                  network->emission + p * PANEL_NODES);
    return LB_OK;
}

void lb_network_free(lb_network *network) {
    lb_epochs_free(&network->history);
    free(network->births);
    free(network->log_threshold);
    free(network->emission);
    *network = (lb_network){0};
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

static void add_part_of_panel(const lb_network *network, const lb_loop_census *census, double from, double to,
                              double frequency, double *by_stage) {
    lb_emission nodes[PANEL_NODES];
    lay_panel(&network->history, from, to, nodes);
    lb_census_add(census, nodes, PANEL_NODES, frequency, by_stage);
}

/* Adds each stage's part of C f / 2. */
static void integrate(const lb_network *network, const lb_loop_census *census, double log_frequency,
                      double *by_stage) {
    const double frequency = exp(log_frequency);
    const double from = threshold_place(network, log_frequency, network->lowest, 0);
    const double to = threshold_place(network, log_frequency, network->lowest, network->history.count - 1);

    const size_t first = (size_t)ceil(from / PANEL_EPOCHS);
    const size_t end = (size_t)floor(to / PANEL_EPOCHS);
    if (first > end) {
        add_part_of_panel(network, census, from, to, frequency, by_stage);
        return;
    }

    add_part_of_panel(network, census, from, (double)(first * PANEL_EPOCHS), frequency, by_stage);
    lb_census_add(census, network->emission + first * PANEL_NODES, (end - first) * PANEL_NODES, frequency,
                  by_stage);
    add_part_of_panel(network, census, (double)(end * PANEL_EPOCHS), to, frequency, by_stage);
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
                      double highest_frequency) {
    enum { SPARE_POINTS = 8 }; /* that keep the spline's free end away from the frequencies in use */
    response->log_threshold = network->log_threshold[network->lowest];
    const double greatest_excess = lb_max(log(highest_frequency) - response->log_threshold, 0);
    const size_t count = SPARE_POINTS + (size_t)(variable_of(greatest_excess) / RESPONSE_STEP);

    LB_OWNED lb_loop_census census = {0};
    LB_OWNED double *variable = calloc(count, sizeof *variable);
    LB_OWNED double *value = calloc(count, sizeof *value);
    response->spline = gsl_spline_alloc(gsl_interp_cspline, count);
    response->stages = life->stages;
    response->share = calloc(count * life->stages, sizeof *response->share);
    if (!variable || !value || !response->spline || !response->share ||
        !lb_census_init(&census, &network->history, network->births, life, gmu))
        return false;

    for (size_t i = 0; i < count; i++) {
        variable[i] = RESPONSE_STEP * ((double)i + FIRST_POINT);
        const double excess = excess_of(variable[i]);
        const double log_frequency = response->log_threshold + excess;

        double *share = response->share + i * life->stages;
        integrate(network, &census, log_frequency, share);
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
