#include "stage/conventions.h"

#include "detect/noise.h"

void lb_describe_network(const lb_network_model *network, lb_buffer *notes) {
    const lb_universe u = lb_universe_complete(&network->universe);
    lb_buffer_print(notes,
                    "model: %s\ncosmology: h = %.12g, Omega_m = %.12g, Omega_r = %.12g, T0 = %.12g GeV%s\n",
                    u.model ? u.model : "bos", u.h, u.omega_matter, u.omega_radiation, u.temperature,
                    u.fixed_freedom ? ", G = 1" : "");
    if (network->reconnection > 0 && network->reconnection != 1)
        lb_buffer_print(notes,
                        "reconnection: p = %.12g; the loops are 1 / p times as many, where simulations give "
                        "powers of 1 / p from 0.6 to 1\n",
                        network->reconnection);
    if (network->loop_size > 0)
        lb_buffer_print(notes, "loop-size: %.12g of the age, at birth\n", network->loop_size);
    if (network->root_kappa > 0)
        lb_buffer_print(
            notes, "metastable: the root of kappa is %.12g; the waves of the broken pieces are left out\n",
            network->root_kappa);
}

void lb_describe_detector(const lb_observation *o, lb_buffer *notes) {
    lb_buffer_print(notes,
                    "detector: a curve of the kind %s, from %.6g to %.6g Hz, taken as S(f) averaged over the "
                    "sky and the polarisations\n"
                    "duration: %.12g yr\n",
                    lb_curve_kind_names[o->detector->kind], lb_lowest_frequency(o->detector),
                    lb_highest_frequency(o->detector), o->duration / LB_YEAR);
}

void lb_describe_confusion(const lb_observation *o, lb_buffer *notes) {
    lb_buffer_print(notes, "convention: snr^2 = 4 times the integral of (|h+|^2 + |hx|^2) / S over f\n");
    if (o->no_confusion)
        lb_buffer_print(notes, "confusion: none\n");
    else
        lb_buffer_print(notes, "confusion: %s, shared by %d channel%s\n",
                        lb_hears_own_network(o) ? "own" : "from a table", o->channels,
                        o->channels > 1 ? "s" : "");
}
