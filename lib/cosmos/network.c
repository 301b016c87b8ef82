#include "cosmos/network.h"

#include "base/vec.h"

static const double PLANCK_TIME = 5.391247e-44;

static int complete_model(lb_network_model *model, const lb_loop_model **production, lb_report *report) {
    model->universe = lb_universe_complete(&model->universe);
    LB_TRY(lb_loop_model_find(model->universe.model, production, report));
    model->universe.model = (*production)->name;
    if (model->reconnection == 0)
        model->reconnection = 1;

    if (!(model->reconnection >= 1e-6 && model->reconnection <= 1))
        return LB_REFUSE(report, "the chance of reconnection is %g, outside 1e-6 to 1", model->reconnection);
    if (model->loop_size != 0 && !(*production)->takes_size)
        return LB_REFUSE(report,
                         "the model %s has its loops' size from simulations; give --model vos to choose one",
                         (*production)->name);
    if (model->loop_size != 0 && !(model->loop_size >= 1e-12 && model->loop_size <= 1))
        return LB_REFUSE(report, "the loops' size at birth is %g of the age, outside 1e-12 to 1",
                         model->loop_size);
    if (model->root_kappa != 0 && !(model->root_kappa >= 1 && model->root_kappa <= 100))
        return LB_REFUSE(report, "the root of kappa is %g, outside 1 to 100; about 8 suits pulsar timing",
                         model->root_kappa);
    return LB_OK;
}

int lb_network_init(lb_network *network, const lb_network_model *model, lb_report *report) {
    const lb_loop_model *production;
    network->model = model ? *model : (lb_network_model){0};
    LB_TRY(complete_model(&network->model, &production, report));
    LB_TRY(lb_epochs_compute(&network->history, &network->model.universe, report));

    const size_t count = network->history.count;
    network->births = calloc(count, sizeof *network->births);
    network->log_threshold = calloc(count, sizeof *network->log_threshold);
    if (!network->births || !network->log_threshold)
        return LB_NO_MEMORY(report);

    for (size_t i = 0; i < count; i++) {
        network->births[i] = production->at(&network->history.epoch[i], network->model.loop_size);
        network->births[i].rate /= network->model.reconnection;
        network->log_threshold[i] = network->history.epoch[i].log_scale + log(2 / network->births[i].length);
        if (network->log_threshold[i] < network->log_threshold[network->lowest])
            network->lowest = i;
    }
    return LB_OK;
}

void lb_network_free(lb_network *network) {
    lb_epochs_free(&network->history);
    free(network->births);
    free(network->log_threshold);
    *network = (lb_network){0};
}

double lb_network_breaking_rate(const lb_network *network, double gmu) {
    const double kappa = lb_square(network->model.root_kappa);
    return kappa > 0 ? gmu / (LB_TAU * lb_square(PLANCK_TIME)) * exp(-M_PI * kappa) : 0;
}

double lb_network_threshold(const lb_network *network, double place) {
    const size_t before = lb_fewer((size_t)place, network->history.count - 2);
    const double *threshold = network->log_threshold + before;
    return threshold[0] + (place - (double)before) * (threshold[1] - threshold[0]);
}
