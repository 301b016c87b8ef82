#include "cosmos/expansion.h"

#include <gsl/gsl_errno.h>
#include <gsl/gsl_odeiv2.h>
#include <gsl/gsl_spline.h>

#include "base/solve.h"
#include "base/vec.h"

/* PTArcade's values, which follow Planck 2018. The temperature is 2.7255 K. */
static const lb_universe DEFAULTS = {
    .h = 0.674, .omega_matter = 0.3153, .omega_radiation = 9.2188e-5, .temperature = 2.3487e-13};

/* Loops are born from here on, which serves frequencies up to 1e18 Hz. Lines between epochs this close are
 * good to 2e-6. */
static const double FIRST_LOG_SCALE = -90;
static const double STEP = 0.004;
/* The network's scaling solution in the radiation era, to three digits. The rest has died out a few e-folds
 * on. */
static const double FIRST_CORRELATION = 0.271;
static const double FIRST_SPEED = 0.662;
static const double STEP_TOLERANCE = 1e-10;

enum { LOG_TIME, LOG_HORIZON, CORRELATION, SPEED, UNKNOWNS };

typedef struct {
    const lb_universe *universe;
    gsl_spline *excess; /* G, the radiation's density over that of a^-4, against ln a */
    gsl_interp_accel *place;
    gsl_odeiv2_driver *driver;
} evolution;

static void evolution_free(evolution *e) {
    gsl_spline_free(e->excess);
    gsl_interp_accel_free(e->place);
    if (e->driver)
        gsl_odeiv2_driver_free(e->driver);
}

lb_universe lb_universe_complete(const lb_universe *given) {
    lb_universe universe = given ? *given : DEFAULTS;
    if (universe.h == 0)
        universe.h = DEFAULTS.h;
    if (universe.omega_matter == 0)
        universe.omega_matter = DEFAULTS.omega_matter;
    if (universe.temperature == 0)
        universe.temperature = DEFAULTS.temperature;
    if (universe.omega_radiation == 0)
        universe.omega_radiation = DEFAULTS.omega_radiation;
    return universe;
}

static bool tabulate_excess(evolution *e) {
    const size_t count = lb_freedom_count;
    LB_OWNED double *log_scale = calloc(count, sizeof *log_scale);
    LB_OWNED double *excess = calloc(count, sizeof *excess);
    e->excess = gsl_spline_alloc(gsl_interp_linear, count);
    e->place = gsl_interp_accel_alloc();
    if (!log_scale || !excess || !e->excess || !e->place)
        return false;

    const lb_freedom *today = &lb_freedoms[0];
    for (size_t i = 0; i < count; i++) {
        const lb_freedom *then = &lb_freedoms[count - 1 - i];
        const double entropy_ratio = today->entropy / then->entropy;
        log_scale[i] = log(e->universe->temperature / then->temperature * cbrt(entropy_ratio));
        excess[i] =
            e->universe->fixed_freedom ? 1 : then->energy / today->energy * pow(entropy_ratio, 4. / 3);
    }
    return gsl_spline_init(e->excess, log_scale, excess, count) == GSL_SUCCESS;
}

static double hubble_at(const evolution *e, double log_scale) {
    const lb_universe *u = e->universe;
    const double within = lb_clamp(log_scale, e->excess->interp->xmin, e->excess->interp->xmax);
    const double excess = gsl_spline_eval(e->excess, within, e->place);

    const double a = exp(log_scale);
    const double vacuum = 1 - u->omega_matter - u->omega_radiation;
    return u->h * LB_HUBBLE_UNIT *
           sqrt(vacuum + (u->omega_matter + u->omega_radiation * excess / a) / (a * a * a));
}

/* Martins and Shellard's momentum parameter. */
static double curvature_parameter(double v) {
    const double v3 = v * v * v;
    return 2 * M_SQRT2 / M_PI * (1 - v * v) * (1 + 2 * M_SQRT2 * v3) * (1 - 8 * v3 * v3) / (1 + 8 * v3 * v3);
}

static int slopes(double log_scale, const double y[], double slope[], void *context) {
    const double hubble = hubble_at(context, log_scale);
    const double hubble_time = hubble * exp(y[LOG_TIME]);
    const double xi = y[CORRELATION];
    const double v = y[SPEED];

    slope[LOG_TIME] = 1 / hubble_time;
    slope[LOG_HORIZON] = 1 + 1 / (hubble * exp(y[LOG_HORIZON]));
    slope[CORRELATION] = (1 + v * v) * xi + (LB_CHOPPING * v / 2 - xi) / hubble_time;
    slope[SPEED] = (1 - v * v) * (curvature_parameter(v) / (xi * hubble_time) - 2 * v);
    return GSL_SUCCESS;
}

static int check_universe(const lb_universe *u, lb_report *report) {
    if (!(u->h >= 0.1 && u->h <= 2))
        return LB_REFUSE(report, "h is %g; it is H0 over 100 km/s/Mpc, from 0.1 to 2", u->h);
    if (!(u->omega_matter >= 0.01 && u->omega_matter <= 1))
        return LB_REFUSE(report, "Omega_m is %g, outside 0.01 to 1", u->omega_matter);
    if (!(u->omega_radiation >= 1e-7 && u->omega_radiation <= 0.01))
        return LB_REFUSE(report, "Omega_r is %g, outside 1e-7 to 0.01", u->omega_radiation);
    if (!(u->temperature >= 1e-14 && u->temperature <= 1e-11))
        return LB_REFUSE(report, "today's temperature is %g; it is in GeV, from 1e-14 to 1e-11",
                         u->temperature);
    return LB_OK;
}

int lb_epochs_compute(lb_epochs *history, const lb_universe *universe, lb_report *report) {
    LB_TRY(check_universe(universe, report));
    gsl_set_error_handler_off();

    LB_SCOPED(evolution_free) evolution e = {.universe = universe};
    const gsl_odeiv2_system system = {slopes, NULL, UNKNOWNS, &e};
    e.driver = gsl_odeiv2_driver_alloc_y_new(&system, gsl_odeiv2_step_rkck, STEP, STEP_TOLERANCE, 0);
    history->step = STEP;
    history->count = 1 + (size_t)rint(-FIRST_LOG_SCALE / STEP);
    history->epoch = calloc(history->count, sizeof *history->epoch);
    if (!e.driver || !history->epoch || !tabulate_excess(&e))
        return LB_NO_MEMORY(report);

    /* Deep in the radiation era t = 1 / 2H and d = 1 / H. */
    double log_scale = -STEP * (double)(history->count - 1);
    const double first_hubble = hubble_at(&e, log_scale);
    double y[UNKNOWNS] = {-log(2 * first_hubble), -log(first_hubble), FIRST_CORRELATION, FIRST_SPEED};

    for (size_t i = 0; i < history->count; i++) {
        const double next = -STEP * (double)(history->count - 1 - i);
        if (i > 0 && gsl_odeiv2_driver_apply(e.driver, &log_scale, next, y) != GSL_SUCCESS)
            return LB_FAIL(report, "the expansion could not be followed past ln a = %g", log_scale);

        history->epoch[i] = (lb_epoch){
            next, hubble_at(&e, next), exp(y[LOG_TIME]), exp(y[LOG_HORIZON]), y[CORRELATION], y[SPEED]};
    }
    return LB_OK;
}

void lb_epochs_free(lb_epochs *history) {
    free(history->epoch);
    *history = (lb_epochs){0};
}

lb_moment lb_moment_at(const lb_epochs *history, double place) {
    const size_t before = lb_fewer((size_t)place, history->count - 2);
    const lb_epoch *epoch = &history->epoch[before];
    const double share = place - (double)before;
    return (lb_moment){exp(epoch->log_scale + share * history->step),
                       epoch->hubble * pow(epoch[1].hubble / epoch->hubble, share),
                       epoch->time * pow(epoch[1].time / epoch->time, share)};
}

double lb_place_of_time(const lb_epochs *history, double time) {
    const size_t below = lb_count_below(&history->epoch->time, sizeof(lb_epoch), history->count - 1, time);
    const lb_epoch *before = &history->epoch[below > 0 ? below - 1 : 0];
    return (double)(before - history->epoch) + log(time / before->time) / log(before[1].time / before->time);
}

double lb_place_of_redshift(const lb_epochs *history, double redshift) {
    return lb_max((double)(history->count - 1) - log1p(redshift) / history->step, 0);
}

/* The horizon over the scale factor is the conformal time. From the next epoch back to the redshift, the
 * distance is summed afresh, so that a small one keeps its digits. */
double lb_comoving_distance(const lb_epochs *history, double redshift) {
    const lb_epoch *today = &history->epoch[history->count - 1];
    const double log_scale = -log1p(redshift);
    const size_t whole_steps = lb_fewer((size_t)(-log_scale / history->step), history->count - 1);
    const lb_epoch *next = today - whole_steps;

    const double rest = next->log_scale - log_scale;
    const lb_moment middle =
        lb_moment_at(history, lb_max((double)(next - history->epoch) - rest / history->step / 2, 0));
    return today->horizon - next->horizon * exp(-next->log_scale) + rest / (middle.scale * middle.hubble);
}
