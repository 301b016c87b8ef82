#include "cosmos/production.h"

#include <math.h>
#include <string.h>

/* The radiation-era density of Blanco-Pillado, Olum and Shlaer, Phys. Rev. D 89 (2014) 023512, written in
 * terms of the horizon distance so that it runs through all eras. */
static lb_births simulated(const lb_epoch *epoch, double size) {
    (void)size;
    static const double LENGTH_IN_HORIZONS = 0.05;
    static const double AMPLITUDE = 0.52;
    const double length = LENGTH_IN_HORIZONS * epoch->horizon;
    const double growth = LENGTH_IN_HORIZONS * (1 + epoch->hubble * epoch->horizon);

    const double per_horizon = exp(epoch->log_scale) / epoch->horizon;
    const double rate = AMPLITUDE * growth * pow(per_horizon, 3) / (pow(LENGTH_IN_HORIZONS, 1.5) * length);
    return (lb_births){length, growth, rate};
}

/* The velocity-dependent one-scale model, as NANOGrav uses it (Astrophys. J. Lett. 951 (2023) L11). A tenth
 * of the energy that the long strings lose goes to large loops, and redshift of their speed takes a factor of
 * sqrt 2. */
static lb_births one_scale(const lb_epoch *epoch, double size) {
    static const double LENGTH_IN_TIMES = 0.1;
    static const double SHARE_IN_LARGE_LOOPS = 0.1 / M_SQRT2;
    const double growth = size > 0 ? size : LENGTH_IN_TIMES;
    const double length = growth * epoch->time;

    const double per_spacing = exp(epoch->log_scale) / (epoch->correlation * epoch->time);
    const double rate = SHARE_IN_LARGE_LOOPS * LB_CHOPPING * epoch->speed * pow(per_spacing, 3) / length;
    return (lb_births){length, growth, rate};
}

static const lb_loop_model MODELS[] = {{"bos", simulated, false}, {"vos", one_scale, true}};

int lb_loop_model_find(const char *name, const lb_loop_model **model, lb_report *report) {
    for (*model = MODELS; *model < MODELS + LB_COUNT(MODELS); ++*model)
        if (!name || !strcmp(name, (*model)->name))
            return LB_OK;

    return LB_REFUSE(report, "no model '%.40s'; there are bos and vos", name);
}
