/* The public functions for integrals, fluxes and their sums. Each is a job for the solver. */
#include <string.h>

#include "base/threads.h"
#include "loopbeam_arguments.h"
#include "sky/direction.h"
#include "sky/healpix.h"
#include "sum/solver.h"

/* A job, with the request that goes with it. */
typedef struct {
    lb_job job;
    lb_plan_options request;
} order;

static void order_free(order *o) {
    lb_job_free_but_loop(&o->job);
    free(o->request.angles.item);
}

static int begin_order(order *o, const lb_loop *loop, const lb_options *given, lb_report *report) {
    const lb_options options = given ? *given : (lb_options){0};
    o->job.loop = *loop;
    o->job.request.best_effort = options.tolerance == 0;
    o->job.request.tolerance = o->job.request.best_effort ? LB_DEFAULT_TOLERANCE : options.tolerance;
    LB_TRY(lb_tolerance_check(o->job.request.tolerance, report));

    if (options.method)
        LB_TRY(lb_method_find(options.method, &o->job.request.method, report));
    o->job.request.moments = !options.power_only && !lb_method_of(o->job.request.method)->power_only;

    if (options.threads < 0 || options.threads > LB_MAX_THREADS ||
        !(options.effort >= 0 && options.effort <= 1e6))
        return LB_REFUSE(report, "the threads or the effort are out of range");
    o->request.threads = options.threads ? options.threads : lb_default_threads();
    o->job.request.effort = options.effort;
    return LB_OK;
}

static int add_mode(order *o, int64_t mode, lb_report *report) {
    if (mode < 1 || mode > LB_MAX_MODE)
        return LB_REFUSE(report, "modes are whole numbers from 1 to 10^12");
    return LB_PUSH(&o->job.modes, (double)mode) ? LB_OK : LB_NO_MEMORY(report);
}

static int set_band(order *o, int64_t low, int64_t high, lb_report *report) {
    if (high < low || high > LB_MAX_MODE)
        return LB_REFUSE(report, "a band's last mode lies from its first to 10^12");
    if (high > low)
        o->job.request.band_high = (double)high;
    return add_mode(o, low, report);
}

static int name_directions(order *o, size_t count, const double *theta, const double *phi,
                           lb_report *report) {
    o->job.request.sky = LB_SKY_NAMED;
    for (size_t i = 0; i < count; i++) {
        const char *fault = lb_direction_fault((double[]){theta[i], phi[i]});
        if (fault)
            return LB_REFUSE(report, "direction %zu: %s", i, fault);
        if (!LB_PUSH(&o->request.angles, theta[i]) || !LB_PUSH(&o->request.angles, phi[i]))
            return LB_NO_MEMORY(report);
    }

    return LB_OK;
}

/* Where the next row goes. */
typedef struct {
    const lb_job *job;
    lb_rates *rates;
    lb_integrals *integrals;
} cursor;

static int take_flux(void *context, const lb_block *block, lb_report *report) {
    (void)report;
    cursor *to = context;
    lb_compass compass = {0};

    for (lb_cursor at = {0}; at.row < block->rows; at = lb_block_next(block, at))
        *to->rates++ = lb_row_flux(to->job, block, at, &compass);
    return LB_OK;
}

static int take_integrals(void *context, const lb_block *block, lb_report *report) {
    (void)report;
    cursor *to = context;

    for (lb_cursor at = {0}; at.row < block->rows; at = lb_block_next(block, at)) {
        double parts[LB_METHOD - LB_I] = {0};
        for (int column = LB_I; column < LB_METHOD; column++)
            if (to->job->request.moments || column < LB_MOMENT || column >= LB_ERR)
                parts[column - LB_I] = lb_block_get(block, at, column);

        _Static_assert(sizeof parts == sizeof(lb_integrals), "the columns are in the order of the members");
        memcpy(to->integrals++, parts, sizeof parts);
    }
    return LB_OK;
}

int lb_integrate(const lb_loop *loop, int64_t mode, size_t count, const double *theta, const double *phi,
                 const lb_options *options, lb_integrals *integrals, lb_report *report) {
    LB_NEED(loop, count == 0 || theta, count == 0 || phi, count == 0 || integrals);
    LB_SCOPED(order_free) order o = {0};
    LB_TRY(begin_order(&o, loop, options, report));
    LB_TRY(add_mode(&o, mode, report));
    LB_TRY(name_directions(&o, count, theta, phi, report));
    return lb_solve(&o.job, &o.request,
                    (lb_block_receiver){take_integrals, &(cursor){&o.job, NULL, integrals}}, report);
}

int lb_band_beam(const lb_loop *loop, int64_t low, int64_t high, size_t count, const double *theta,
                 const double *phi, const lb_options *options, lb_rates *rates, lb_report *report) {
    LB_NEED(loop, count == 0 || theta, count == 0 || phi, count == 0 || rates);
    LB_SCOPED(order_free) order o = {0};
    LB_TRY(begin_order(&o, loop, options, report));
    LB_TRY(set_band(&o, low, high, report));
    LB_TRY(name_directions(&o, count, theta, phi, report));
    return lb_solve(&o.job, &o.request, (lb_block_receiver){take_flux, &(cursor){&o.job, rates}}, report);
}

/* The directions go in small batches, so that each value is accurate relative to itself. */
int lb_beam(const lb_loop *loop, int64_t mode, size_t count, const double *theta, const double *phi,
            lb_rates *rates, lb_report *report) {
    LB_NEED(loop, count == 0 || theta, count == 0 || phi, count == 0 || rates);
    if (count == 0)
        return lb_band_beam(loop, mode, mode, 0, NULL, NULL, NULL, NULL, report);

    size_t done = 0;
    do {
        const size_t some = lb_fewer(count - done, LB_FEW_VALUES);
        LB_TRY(lb_band_beam(loop, mode, mode, some, theta + done, phi + done, &(lb_options){.threads = 1},
                            rates + done, report));
        done += some;
    } while (done < count);

    return LB_OK;
}

int lb_map(const lb_loop *loop, int64_t low, int64_t high, int64_t nside, int nested,
           const lb_options *options, lb_rates *pixels, lb_report *report) {
    LB_NEED(loop, pixels);
    LB_TRY(lb_nside_check(nside, nested, report));

    LB_SCOPED(order_free)
    order o = {.job = {.request.sky = LB_SKY_HEALPIX, .request.nside = nside, .request.nested = nested}};
    LB_TRY(begin_order(&o, loop, options, report));
    LB_TRY(set_band(&o, low, high, report));
    return lb_solve(&o.job, &o.request, (lb_block_receiver){take_flux, &(cursor){&o.job, pixels}}, report);
}

static int take_stokes(void *context, const lb_block *block, lb_report *report) {
    (void)report;
    lb_stokes **next = context;
    for (lb_cursor at = {0}; at.row < block->rows; at = lb_block_next(block, at))
        *(*next)++ =
            (lb_stokes){lb_block_get(block, at, LB_POWER), lb_block_get(block, at, LB_STOKES),
                        lb_block_get(block, at, LB_STOKES + 1), lb_block_get(block, at, LB_STOKES + 2),
                        lb_block_get(block, at, LB_POWER_ERR)};
    return LB_OK;
}

int lb_beam_stokes(const lb_loop *loop, int64_t mode, size_t count, const double *theta, const double *phi,
                   const lb_options *options, lb_stokes *values, lb_report *report) {
    LB_NEED(loop, count == 0 || theta, count == 0 || phi, count == 0 || values);
    LB_SCOPED(order_free) order o = {.job = {.request.stokes = true}};
    LB_TRY(begin_order(&o, loop, options, report));
    LB_TRY(add_mode(&o, mode, report));
    LB_TRY(name_directions(&o, count, theta, phi, report));
    return lb_solve(&o.job, &o.request, (lb_block_receiver){take_stokes, &values}, report);
}

typedef struct {
    const lb_job *job;
    lb_map_cell *cells;
    size_t room, count;
} cell_list;

static int take_cells(void *context, const lb_block *block, lb_report *report) {
    (void)report;
    cell_list *list = context;
    lb_compass compass = {0};
    for (lb_cursor at = {0}; at.row < block->rows; at = lb_block_next(block, at), list->count++)
        if (list->count < list->room)
            list->cells[list->count] = (lb_map_cell){(int64_t)block->column[LB_PIXEL][at.row],
                                                     lb_row_flux(list->job, block, at, &compass)};
    return LB_OK;
}

int lb_multiorder_map(const lb_loop *loop, int64_t low, int64_t high, const lb_options *options, size_t room,
                      lb_map_cell *cells, size_t *count, lb_report *report) {
    LB_NEED(loop, room == 0 || cells, count);
    LB_SCOPED(order_free) order o = {.job = {.request.sky = LB_SKY_MULTIORDER}};
    LB_TRY(begin_order(&o, loop, options, report));
    LB_TRY(set_band(&o, low, high, report));

    cell_list list = {&o.job, cells, room, 0};
    LB_TRY(lb_solve(&o.job, &o.request, (lb_block_receiver){take_cells, &list}, report));
    *count = list.count;
    return LB_OK;
}

int lb_radiated(const lb_loop *loop, int64_t mode, double tolerance, lb_rates *rates, lb_report *report) {
    LB_NEED(loop, rates);
    LB_TRY(lb_tolerance_check(tolerance, report));
    LB_SCOPED(order_free) order o = {0};
    LB_TRY(begin_order(&o, loop, &(lb_options){.tolerance = tolerance, .threads = 1}, report));
    LB_TRY(add_mode(&o, mode, report));

    LB_SCOPED(lb_spectrum_free) lb_spectrum spectrum = {0};
    LB_TRY(lb_solve_sums(&o.job, &o.request, &spectrum, report));
    *rates = spectrum.rates.item[0];
    return LB_OK;
}

int lb_radiated_modes(const lb_loop *loop, size_t count, const int64_t *modes, const lb_options *options,
                      lb_rates *rates, lb_report *report) {
    LB_NEED(loop, modes, rates);
    if (count == 0 || count > LB_MAX_MODE_COUNT)
        return LB_REFUSE(report, "a list has from 1 to %d modes", LB_MAX_MODE_COUNT);

    LB_SCOPED(order_free) order o = {0};
    LB_TRY(begin_order(&o, loop, options, report));
    for (size_t i = 0; i < count; i++) {
        if (i > 0 && modes[i] <= modes[i - 1])
            return LB_REFUSE(report, "the modes must ascend");
        LB_TRY(add_mode(&o, modes[i], report));
    }

    LB_SCOPED(lb_spectrum_free) lb_spectrum spectrum = {0};
    LB_TRY(lb_solve_sums(&o.job, &o.request, &spectrum, report));
    memcpy(rates, spectrum.rates.item, count * sizeof *rates);
    return lb_spectrum_judge(&spectrum, false, report);
}

int lb_radiated_band(const lb_loop *loop, int64_t low, int64_t high, const lb_options *options,
                     lb_rates *rates, lb_report *report) {
    LB_NEED(loop, rates);
    LB_SCOPED(order_free) order o = {0};
    LB_TRY(begin_order(&o, loop, options, report));
    LB_TRY(set_band(&o, low, high, report));

    LB_SCOPED(lb_spectrum_free) lb_spectrum spectrum = {0};
    LB_TRY(lb_solve_sums(&o.job, &o.request, &spectrum, report));
    *rates = spectrum.rates.item[0];
    return lb_spectrum_judge(&spectrum, true, report);
}

int lb_radiated_bins(const lb_loop *loop, size_t count, const double *edges, const lb_options *options,
                     lb_rates *bins, lb_rates *total, lb_report *report) {
    LB_NEED(loop, count == 0 || edges, count == 0 || bins);
    for (size_t i = 0; i < count; i++)
        if (!(edges[i] >= 1 && isfinite(edges[i]) && edges[i + 1] > edges[i]))
            return LB_REFUSE(report,
                             "the edges must ascend from 1 or more, and only the last may be infinite");

    LB_SCOPED(order_free)
    order o = {.job = {.request.all_modes = true}, .request = {.total_only = count == 0}};
    LB_TRY(begin_order(&o, loop, options, report));
    if (o.job.request.best_effort)
        o.job.request.tolerance = LB_TOTAL_TOLERANCE;

    LB_SCOPED(lb_spectrum_free) lb_spectrum spectrum = {0};
    LB_TRY(lb_solve_sums(&o.job, &o.request, &spectrum, report));
    for (size_t i = 0; i < count; i++)
        bins[i] = lb_spectrum_sum(&spectrum, ceil(edges[i]), ceil(edges[i + 1]) - 1);

    if (total)
        *total = lb_spectrum_sum(&spectrum, 0, INFINITY);
    return lb_spectrum_judge(&spectrum, true, report);
}

int lb_radiated_total(const lb_loop *loop, const lb_options *options, lb_rates *total, lb_report *report) {
    LB_NEED(loop, total);
    return lb_radiated_bins(loop, 0, NULL, options, NULL, total, report);
}
