#include "route/release_0_1.h"

#include "route/bands.h"
#include "route/panels.h"

/* The power laws' slopes, as q in m^-(1 + q), are kept above these: the last must converge. */
static const double LEAST_SLOPE = -3;
static const double LEAST_LAST_SLOPE = 0.5;
/* A sample counts as at least this share of the total over its mode, so that its logarithm exists. */
static const double FAINTEST_SAMPLE = 1e-12;

static double power_by_laws(const lb_fit *fit, const lb_listed *listed, double total, double from,
                            double to) {
    const double lattice = fit->lattice;
    double sum = 0;

    for (size_t i = 0; i + 1 < listed->count; i++) {
        const double *mode = &listed->mode[i];
        const bool last = i + 2 == listed->count;
        const double low = lb_max(ceil(from / lattice) * lattice - lattice, mode[0]) + lattice / 2;
        const double high = lb_min(floor(to / lattice) * lattice, last ? INFINITY : mode[1]) + lattice / 2;
        if (mode[0] < fit->edge.item[0] || low >= high)
            continue;

        const double here = lb_max(listed->rates[i].power, FAINTEST_SAMPLE * total / mode[0]);
        const double next = lb_max(listed->rates[i + 1].power, FAINTEST_SAMPLE * total / mode[1]);
        const double measured = log(here / next) / log(mode[1] / mode[0]) - 1;
        const double slope = lb_max(measured, last ? LEAST_LAST_SLOPE : LEAST_SLOPE) + 1e-9; /* never 0 */
        sum += here * mode[0] / lattice * (pow(low / mode[0], -slope) - pow(high / mode[0], -slope)) / slope;
    }
    return sum;
}

/* The sum over from <= m <= to, where `to` may be infinite. */
static lb_rates guessed_sum(const lb_fit *fit, const lb_listed *listed, const lb_rates *total, double from,
                            double to) {
    const double edge = fit->edge.item[0];
    lb_rates sum = lb_listed_sum(listed, from, lb_min(to, edge));
    if (to <= edge)
        return sum;

    const lb_rates below_edge = lb_listed_sum(listed, 0, edge);
    lb_rates rest = *total;
    lb_rates_add(&rest, -1, &below_edge);

    const double share = power_by_laws(fit, listed, total->power, from, to) /
                         power_by_laws(fit, listed, total->power, 0, INFINITY);
    lb_rates_add(&sum, share, &rest);

    /* The range may hold all of the rest, or none. */
    if (from > edge + 1 || isfinite(to)) {
        sum.power_err += fabs(rest.power);
        sum.pdot_err += fabs(rest.power);
        sum.ldot_err += lb_max(fabs(rest.power) / 4, 2 * lb_rates_size(&rest, LB_QUANTITY_LDOT));
    }
    return sum;
}

typedef struct {
    lb_sampling sampling;
    lb_fit fit; /* if there are no bands */
} stored;

typedef struct {
    lb_fit fit;
    lb_rates total;
} guessed_sums;

static bool has_bands(const lb_job *job) {
    return lb_bands_of(job)->bands.count > 0;
}

static void release(void *state) {
    lb_sampling_free(&((stored *)state)->sampling);
    lb_fit_free(&((stored *)state)->fit);
}

static const char *suits(const lb_plan *plan) {
    (void)plan;
    return NULL;
}

static int reduce(lb_reducer *reducer, const lb_block *block, lb_report *report) {
    return has_bands(reducer->job) ? lb_bands_reduce(reducer, block, report)
                                   : lb_reduce_by_mode(reducer, block, report);
}

static lb_rates sum_guessed(const void *state, const lb_listed *listed, double from, double to) {
    const guessed_sums *sums = state;
    if (from <= 1 && !isfinite(to))
        return sums->total;
    return guessed_sum(&sums->fit, listed, &sums->total, from, to);
}

static void release_guessed(void *state) {
    lb_fit_free(&((guessed_sums *)state)->fit);
}

static int finish(lb_reducer *reducer, lb_spectrum *spectrum, lb_report *report) {
    const lb_job *job = reducer->job;
    const lb_tally *of_all_modes = &reducer->tally[job->modes.count];
    if (of_all_modes->rows == 0)
        return LB_REFUSE(report, "the sum over all modes needs the rows with m = 0, and they are missing");
    const lb_rates total = lb_tally_close(job, of_all_modes, LB_ALL_MODES);

    if (has_bands(job)) {
        LB_TRY(lb_bands_finish(reducer, spectrum, report));
        lb_band_sums *sums = reducer->sums.state;
        sums->has_total = true;
        sums->total = total;
        return LB_OK;
    }

    LB_TRY(lb_tally_check_complete(reducer, report));
    guessed_sums *sums = calloc(1, sizeof *sums);
    reducer->sums = (lb_mode_sums){sum_guessed, release_guessed, sums};
    if (!sums || !lb_fit_copy(&sums->fit, &((const stored *)job->planned.route_state)->fit))
        return LB_NO_MEMORY(report);
    sums->total = total;
    return lb_finish_by_mode(reducer, spectrum, report);
}

static void describe(const lb_job *job, lb_buffer *text) {
    if (has_bands(job))
        lb_bands_describe(job, text);
    else
        lb_fit_describe(&((const stored *)job->planned.route_state)->fit, text);
}

static int read_header(lb_job *job, const lb_entries *entries, lb_report *report) {
    if (lb_entry_text(entries, "all-panels"))
        LB_TRY(lb_fit_read(&((stored *)job->planned.route_state)->fit, job, entries, report));
    else
        LB_TRY(lb_bands_read(job, entries, report));

    if (!job->request.all_modes || job->planned.total_only || lb_loop_is_smooth(&job->loop))
        return LB_REFUSE(report, "only a kinked loop's sum over all modes has rows with m = 0");
    job->planned.rows.all_mode_rows = LB_NEEDED_ALL_MODE_ROWS;
    job->planned.rows.sky_errors = true;
    return LB_OK;
}

static bool has_row(const lb_job *job, double mode, double replicate) {
    if (has_bands(job))
        return lb_bands_has_row(job, mode, replicate);
    return mode == LB_ALL_MODES || lb_mode_index_find(&job->index, mode) != SIZE_MAX;
}

const lb_route lb_release_0_1_route = {
    .name = "time-domain",
    .summary = "all modes together in each direction, as streams of release 0.1.0 hold them",
    .state_size = sizeof(stored),
    .release = release,
    .suits = suits,
    .evaluate = lb_bands_evaluate,
    .reduce = reduce,
    .finish = finish,
    .describe = describe,
    .read = read_header,
    .has_row = has_row,
};

bool lb_is_of_release_0_1_route(const lb_entries *entries) {
    return lb_entry_is(entries, "time-domain", "yes") ||
           (lb_entry_text(entries, "all-panels") && lb_entry_is(entries, "all-exponent", "0"));
}
