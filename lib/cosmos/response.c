#include "cosmos/response.h"

#include "base/vec.h"

/* A panel of the integral spans this many epochs, a quarter of an e-fold, with three Gauss points. The steps
 * below and this width are each good to 1e-5 or better; halving any moves no value by more. */
enum { PANEL_EPOCHS = 60, PANEL_NODES = 3 };
static const double GAUSS_NODE[PANEL_NODES] = {0.1127016653792583, 0.5, 0.8872983346207417};
static const double GAUSS_WEIGHT[PANEL_NODES] = {5. / 18, 8. / 18, 5. / 18};
/* The step of the table of births in ln (l + Gamma G mu t), and that of C in its own variable. */
static const double BIRTH_STEP = 0.008;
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

/* A loop keeps l + Gamma G mu t as it shrinks, so that names its birth. This is the comoving number of loops
 * for each unit of length, at even steps of its logarithm. LB_OWNED frees it. */
typedef struct {
    double *log_density;
    size_t count;
    double first, shrinking;
} birth_table;

static void birth_of(const lb_network *network, size_t i, double shrinking, double *label,
                     double *log_density) {
    const lb_births *births = &network->births[i];
    *label = log(births->length + shrinking * network->history.epoch[i].time);
    *log_density = log(births->rate / (births->growth + shrinking));
}

static bool tabulate_births(const lb_network *network, birth_table *table) {
    const size_t last = network->history.count - 1;
    double label[2];
    double value[2];
    birth_of(network, last, table->shrinking, &label[1], &value[1]);
    birth_of(network, 0, table->shrinking, &label[0], &value[0]);

    table->first = label[0];
    table->count = 2 + (size_t)((label[1] - label[0]) / BIRTH_STEP);
    table->log_density = calloc(table->count, sizeof(double));
    if (!table->log_density)
        return false;

    size_t later = 1;
    birth_of(network, later, table->shrinking, &label[1], &value[1]);
    for (size_t j = 0; j < table->count; j++) {
        const double wanted = table->first + BIRTH_STEP * (double)j;
        while (label[1] < wanted && later < last) {
            label[0] = label[1];
            value[0] = value[1];
            birth_of(network, ++later, table->shrinking, &label[1], &value[1]);
        }
        table->log_density[j] =
            value[0] + (value[1] - value[0]) * (wanted - label[0]) / (label[1] - label[0]);
    }
    return true;
}

static double sum_emission(const birth_table *table, const lb_emission *nodes, size_t count,
                           double frequency) {
    double sum = 0;

    for (const lb_emission *node = nodes; node < nodes + count; node++) {
        const double label = log(2 * node->scale / frequency + table->shrinking * node->time);
        const double place = lb_max((label - table->first) / BIRTH_STEP, 0);
        const size_t j = lb_fewer((size_t)(int64_t)place, table->count - 2);
        const double *value = table->log_density + j;
        sum += node->weight * exp(value[0] + (value[1] - value[0]) * (place - (double)(int64_t)j));
    }
    return sum;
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

static double sum_part_of_panel(const lb_network *network, const birth_table *table, double from, double to,
                                double frequency) {
    lb_emission nodes[PANEL_NODES];
    lay_panel(&network->history, from, to, nodes);
    return sum_emission(table, nodes, PANEL_NODES, frequency);
}

static double integrate(const lb_network *network, const birth_table *table, double log_frequency) {
    const double frequency = exp(log_frequency);
    const double from = threshold_place(network, log_frequency, network->lowest, 0);
    const double to = threshold_place(network, log_frequency, network->lowest, network->history.count - 1);

    const size_t first = (size_t)ceil(from / PANEL_EPOCHS);
    const size_t end = (size_t)floor(to / PANEL_EPOCHS);
    if (first > end)
        return 2 / frequency * sum_part_of_panel(network, table, from, to, frequency);

    const double sum =
        sum_part_of_panel(network, table, from, (double)(first * PANEL_EPOCHS), frequency) +
        sum_emission(table, network->emission + first * PANEL_NODES, (end - first) * PANEL_NODES, frequency) +
        sum_part_of_panel(network, table, (double)(end * PANEL_EPOCHS), to, frequency);
    return 2 / frequency * sum;
}

/* C starts from 0 at the threshold, in a line or a square root of the excess x of ln f over it. So the table
 * is of C (1 + x) / x, in a variable that is a root of x at first and x itself later. */
static double variable_of(double excess) {
    return excess + 2 * sqrt(excess);
}

static double excess_of(double variable) {
    return lb_square(sqrt(1 + variable) - 1);
}

bool lb_response_init(lb_response *response, const lb_network *network, double shrinking,
                      double highest_frequency) {
    enum { SPARE_POINTS = 8 }; /* that keep the spline's free end away from the frequencies in use */
    response->log_threshold = network->log_threshold[network->lowest];
    const double greatest_excess = lb_max(log(highest_frequency) - response->log_threshold, 0);
    const size_t count = SPARE_POINTS + (size_t)(variable_of(greatest_excess) / RESPONSE_STEP);

    LB_OWNED birth_table table = {.shrinking = shrinking};
    LB_OWNED double *variable = calloc(count, sizeof *variable);
    LB_OWNED double *value = calloc(count, sizeof *value);
    response->spline = gsl_spline_alloc(gsl_interp_cspline, count);
    if (!variable || !value || !response->spline || !tabulate_births(network, &table))
        return false;

    for (size_t i = 0; i < count; i++) {
        variable[i] = RESPONSE_STEP * ((double)i + 0.25);
        const double excess = excess_of(variable[i]);
        value[i] = log(integrate(network, &table, response->log_threshold + excess) * (1 + excess) / excess);
    }
    return gsl_spline_init(response->spline, variable, value, count) == 0;
}

void lb_response_free(lb_response *response) {
    gsl_spline_free(response->spline);
    response->spline = NULL;
}

double lb_response_at(const lb_response *response, double log_frequency, gsl_interp_accel *place) {
    const double excess = log_frequency - response->log_threshold;
    if (excess <= 0)
        return 0;

    const double variable = lb_max(variable_of(excess), response->spline->interp->xmin);
    return exp(gsl_spline_eval(response->spline, variable, place)) * excess / (1 + excess);
}
