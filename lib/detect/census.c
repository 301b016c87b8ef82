#include "detect/census.h"

#include <string.h>

#include "base/estimate.h"
#include "base/gauss.h"
#include "base/limits.h"
#include "base/random.h"
#include "base/threads.h"
#include "detect/loudness.h"
#include "detect/volume.h"

static const double USUAL_TOLERANCE = 3e-2;
static const double USUAL_HALO_RADIUS = 20e3 * LB_PARSEC;

/* The scatter of SKIES independent skies gives the error. Each starts with FIRST_DIRECTIONS, shared among the
 * loops down to FEWEST_DIRECTIONS, and may grow to MOST_DIRECTIONS, whose table takes 200 MB. */
enum { SKIES = 16, FIRST_DIRECTIONS = 256, FEWEST_DIRECTIONS = 96, MOST_DIRECTIONS = 6144 };

/* The directions are stratified, so on four loops the scatter fell as their number to the power -0.7 or
 * faster. A round that misses the tolerance is followed by one that is planned by this law, with some to
 * spare. */
static const double GROWTH_EXPONENT = 1.4;
static const double SPARE_DIRECTIONS = 1.35;

/* The integral over ln L has Gauss panels of half a decade. Together with the bins of m and the shells, that
 * is good to NUMERICAL_ERROR: refining any of them twofold moves a count by under 0.4%. */
enum { LENGTHS_IN_A_PANEL = 4 };
static const double PANEL_WIDTH = M_LN10 / 2;
static const double NUMERICAL_ERROR = 8e-3;

/* Beyond the usual length, a count falls for each unit of ln L as L^(-2/3) or faster for cusps, and as 1 / L
 * or faster for kinks. So loops are counted up to LONGEST_COUNTED times it, and their beams resolved up to
 * LONGEST_RESOLVED times it. A hundred times either moves no count of tests/reference/census.tsv beyond its
 * scatter. */
static const double LONGEST_COUNTED = 1e5;
static const double LONGEST_RESOLVED = 1e3;

enum { BURSTS, BURSTERS, REPEATERS, COUNTS };

typedef struct {
    double length, weight; /* L, and its part of ln L */
} length_node;

/* The sums of one tension, over the loops so far. */
typedef struct {
    double by_sky[COUNTS][SKIES];
    double input_error[COUNTS]; /* from the errors of the confusion and of Gamma */
    double bursts_within[LB_DISTANCES];
} tally;

typedef struct {
    lb_census_request request; /* with the defaults filled in */
    lb_network network;
    lb_population population;
    lb_noises noises;
    lb_shells *shells;
    LB_LIST(length_node) lengths;
    tally *tally; /* for each tension */

    /* The loop in hand. */
    lb_life life;
    const lb_loudness *loudness;
} job;

static void job_free(job *j) {
    lb_network_free(&j->network);
    lb_population_free(&j->population);
    lb_noises_free(&j->noises);
    free(j->shells);
    free(j->lengths.item);
    free(j->tally);
}

static double longest_loop(const job *j) {
    return 2 * exp(-j->network.log_threshold[j->network.lowest]);
}

/* Most loops that are seen are about as long as those that vanish today, or else as twice the duration. */
static double usual_length(const job *j, double gmu) {
    const lb_epochs *history = &j->network.history;
    const double vanishing = j->life.gamma[0] * gmu * history->epoch[history->count - 1].time;
    const double of_lowest_mode = 2 / lb_best_frequency(j->request.observation.detector);
    return lb_max(lb_max(vanishing, of_lowest_mode), 2 * j->request.observation.duration);
}

/* A panel ends where the period is the duration, since two of the counts have a corner there. */
static bool lay_lengths(job *j) {
    double node[LENGTHS_IN_A_PANEL];
    double weight[LENGTHS_IN_A_PANEL];
    lb_gauss_rule(LENGTHS_IN_A_PANEL, node, weight);

    const double corner = log(2 * j->request.observation.duration);
    const double first = log(2 / lb_highest_frequency(j->request.observation.detector));
    const double last = log(longest_loop(j));
    for (double panel = floor((first - corner) / PANEL_WIDTH); corner + panel * PANEL_WIDTH < last; panel++) {
        const double from = lb_max(corner + panel * PANEL_WIDTH, first);
        const double width = lb_min(corner + (panel + 1) * PANEL_WIDTH, last) - from;
        for (int i = 0; i < LENGTHS_IN_A_PANEL && width > 0; i++)
            if (!LB_PUSH(&j->lengths, ((length_node){exp(from + width * node[i]), width * weight[i]})))
                return false;
    }
    return true;
}

/* The count within a distance grows as D^3 and then levels off. So a line between the grid's distances is
 * taken in the count over D^(3/2), which it follows to 5e-4. */
static double count_at(const double *within, double place) {
    if (!(place > 0))
        return 0;
    if (place >= LB_DISTANCES - 1)
        return within[LB_DISTANCES - 1];

    const int below = (int)place;
    const double share = place - below;
    const double x = 1.5 * LB_DISTANCE_STEP * share;
    const double y = x - 1.5 * LB_DISTANCE_STEP;
    return (1 - share) * within[below] * (1 + x * (1 + x / 2)) +
           share * within[below + 1] * (1 + y * (1 + y / 2));
}

/* reach[j] is the share of directions that are heard out to distance j and no farther. */
static void add_bursts_by_distance(const double *reach, const double *within, double factor,
                                   double *bursts_within) {
    double heard[LB_DISTANCES + 1] = {0}; /* the share that is heard at distance j */
    for (int j = LB_DISTANCES - 1; j >= 0; j--)
        heard[j] = heard[j + 1] + reach[j];

    double bursts = 0;
    for (int j = 0; j < LB_DISTANCES; j++) {
        bursts += factor * heard[j] * (within[j] - (j > 0 ? within[j - 1] : 0));
        bursts_within[j] += bursts;
    }
}

/* A direction in which the modes sum to q is heard for one period out to D = G mu L sqrt(L q / pi) /
 * threshold. */
static void add_length(const job *j, size_t g, const lb_loop_density *loops, length_node node,
                       double *heard) {
    const lb_observation *o = &j->request.observation;
    const lb_loudness *table = j->loudness;
    const double length = node.length;
    const double noise_error = lb_loudness_in_noise(table, &j->noises.item[g], length / 2, heard);
    double within[LB_DISTANCES];
    lb_count_loops_within(j->shells, loops, length, within);

    const double periods = 2 * o->duration / length;
    const double origin =
        (log(j->request.gmu[g] * length * sqrt(length / M_PI) / o->threshold) - LB_FIRST_LOG_DISTANCE) /
        LB_DISTANCE_STEP;
    const double gain = log(periods) / 2 / LB_DISTANCE_STEP;
    const double weight = node.weight / (double)j->request.loop_count;
    double reach[LB_DISTANCES] = {0};
    tally *t = &j->tally[g];

    const size_t in_a_sky = table->directions / SKIES;
    for (size_t sky = 0; sky < SKIES; sky++) {
        double once = 0;
        double repeated = 0;
        for (size_t d = sky * in_a_sky; d < (sky + 1) * in_a_sky; d++) {
            if (!(heard[d] > 0))
                continue;
            const double place = origin + log(heard[d]) / 2 / LB_DISTANCE_STEP;
            once += table->share[d] * count_at(within, place);
            repeated += periods >= 1 ? table->share[d] * count_at(within, place + gain) : 0;
            reach[(int)lb_clamp(place + 0.5, 0, LB_DISTANCES - 1)] += table->share[d];
        }

        /* A count goes as the noise to the power -3/2 at most, and as Gamma to about the same. */
        const double counts[COUNTS] = {weight * periods * once, weight * lb_min(periods, 1) * once,
                                       weight * repeated};
        for (int c = 0; c < COUNTS; c++) {
            t->by_sky[c][sky] += counts[c] / SKIES;
            t->input_error[c] +=
                counts[c] / SKIES * 1.5 * (noise_error + j->life.gamma_err[0] / j->life.gamma[0]);
        }
    }
    add_bursts_by_distance(reach, within, weight * periods, t->bursts_within);
}

static int add_tension(void *context, size_t g, int thread, lb_report *report) {
    (void)thread;
    const job *j = context;
    const double gmu = j->request.gmu[g];
    LB_OWNED lb_loop_density loops = {0};
    LB_OWNED double *heard = calloc(j->loudness->directions, sizeof *heard);
    if (!heard ||
        !lb_loop_density_init(&loops, &j->network, &j->life, gmu, lb_network_breaking_rate(&j->network, gmu)))
        return LB_NO_MEMORY(report);

    const double longest = LONGEST_COUNTED * usual_length(j, gmu);
    for (size_t i = 0; i < j->lengths.count && j->lengths.item[i].length < longest; i++)
        add_length(j, g, &loops, j->lengths.item[i], heard);
    return LB_OK;
}

static int add_loop(job *j, size_t loop, size_t in_a_sky, lb_report *report) {
    size_t bins;
    const lb_staged_bin *spectrum = lb_population_loop(&j->population, loop, &bins);
    j->life = (lb_life){.stages = 1, .gamma_err = {spectrum->gamma_err}};
    for (size_t i = 0; i < bins; i++)
        j->life.gamma[0] += spectrum[i].bin.power;

    double length = 0;
    for (size_t g = 0; g < j->request.gmu_count; g++)
        length = lb_max(length, usual_length(j, j->request.gmu[g]));

    const lb_detector *detector = j->request.observation.detector;
    const lb_loudness_request request = {
        lb_max(lb_highest_frequency(detector) * lb_min(LONGEST_COUNTED * length, longest_loop(j)) / 2, 1),
        lb_max(lb_best_frequency(detector) * LONGEST_RESOLVED * length / 2, 1),
        SKIES,
        in_a_sky,
        lb_random_branch(loop, (double)in_a_sky),
        j->request.threads};
    LB_SCOPED(lb_loudness_free) lb_loudness loudness = {0};
    LB_TRY(lb_loudness_init(&loudness, j->request.loops[loop], &request, report));

    j->loudness = &loudness;
    const int status = lb_parallel_for(j->request.gmu_count, j->request.threads, add_tension, j, report);
    j->loudness = NULL;
    return status;
}

static double median_redshift(const job *j, const tally *t) {
    const double half = t->bursts_within[LB_DISTANCES - 1] / 2;
    const size_t above = lb_count_below(t->bursts_within, sizeof(double), LB_DISTANCES, half);
    if (above == 0)
        return 0;

    const double *z = j->shells->outer_redshift + above - 1;
    const double *bursts = t->bursts_within + above - 1;
    return z[0] * pow(z[1] / z[0], (half - bursts[0]) / (bursts[1] - bursts[0]));
}

/* Returns the greatest factor by which a count's scatter is over what the tolerance leaves it. */
static double fill_row(const job *j, const tally *t, lb_census_row *row) {
    double *const values[COUNTS][2] = {{&row->bursts, &row->bursts_err},
                                       {&row->bursters, &row->bursters_err},
                                       {&row->repeaters, &row->repeaters_err}};
    double excess = 0;
    for (int c = 0; c < COUNTS; c++) {
        lb_rates shares[SKIES] = {0};
        for (int sky = 0; sky < SKIES; sky++)
            shares[sky].power = t->by_sky[c][sky];
        lb_estimate estimate = {0};
        lb_estimate_add(&estimate, shares, SKIES);

        const lb_rates count = lb_estimate_result(&estimate);
        const double fixed_error = NUMERICAL_ERROR * count.power + t->input_error[c];
        const double allowed = j->request.tolerance * count.power;
        *values[c][0] = count.power;
        *values[c][1] = count.power_err + fixed_error;
        excess = count.power > 0
                     ? lb_max(excess, count.power_err / lb_max(allowed - fixed_error, fixed_error / 4))
                     : excess;
    }
    row->z_median = median_redshift(j, t);
    return excess;
}

static int prepare(job *j, lb_report *report) {
    lb_census_request *r = &j->request;
    LB_TRY(lb_observation_settle(&r->observation, &r->observation, report));
    r->tolerance = r->tolerance == 0 ? USUAL_TOLERANCE : r->tolerance;
    r->halo.overdensity = r->halo.overdensity == 0 ? 1 : r->halo.overdensity;
    r->halo.within = r->halo.within == 0 ? USUAL_HALO_RADIUS : r->halo.within;
    LB_TRY(lb_tolerance_check(r->tolerance, report));
    if (!(r->halo.overdensity > 0 && r->halo.overdensity <= 1e12 && r->halo.within > 0 &&
          r->halo.within <= 1e9 * LB_PARSEC))
        return LB_REFUSE(report,
                         "the halo's overdensity must lie from above 0 to 1e12, and its radius up to 1 Gpc");
    if (r->loop_count == 0)
        return LB_REFUSE(report, "a census needs a loop");
    for (size_t g = 0; g < r->gmu_count; g++)
        LB_TRY(lb_tension_check(r->gmu[g], report));
    LB_TRY(lb_network_init(&j->network, &r->observation.network, report));

    /* The spectra take about a third of the time. */
    for (size_t loop = 0; loop < r->loop_count; loop++) {
        lb_meter_show(&r->meter, (double)loop / (double)r->loop_count / 3);
        LB_TRY(lb_add_loop_spectrum(&j->population, r->loops[loop], r->threads, report));
    }
    LB_TRY(lb_noises_init(&j->noises, &r->observation, &j->population, &j->network, r->gmu, r->gmu_count,
                          r->threads, report));

    j->shells = malloc(sizeof *j->shells);
    j->tally = calloc(r->gmu_count + 1, sizeof *j->tally);
    if (!j->shells || !j->tally || !lay_lengths(j))
        return LB_NO_MEMORY(report);
    lb_shells_init(j->shells, &j->network, &r->halo);
    return LB_OK;
}

static int count_until_sure(job *j, lb_census_row *rows, lb_report *report) {
    const lb_census_request *r = &j->request;
    for (size_t in_a_sky = FEWEST_DIRECTIONS + (FIRST_DIRECTIONS - FEWEST_DIRECTIONS) / r->loop_count;;) {
        memset(j->tally, 0, r->gmu_count * sizeof *j->tally);
        for (size_t loop = 0; loop < r->loop_count; loop++) {
            lb_meter_show(&r->meter, (1 + 2 * (double)loop / (double)r->loop_count) / 3);
            LB_TRY(add_loop(j, loop, in_a_sky, report));
        }

        double excess = 0;
        for (size_t g = 0; g < r->gmu_count; g++)
            excess = lb_max(excess, fill_row(j, &j->tally[g], &rows[g]));
        if (excess <= 1 || in_a_sky == MOST_DIRECTIONS)
            return LB_OK;
        in_a_sky = (size_t)lb_min(
            (double)in_a_sky * lb_max(SPARE_DIRECTIONS * pow(excess, GROWTH_EXPONENT), 2), MOST_DIRECTIONS);
    }
}

int lb_take_census(const lb_census_request *request, lb_census_row *rows, lb_report *report) {
    LB_SCOPED(job_free) job j = {*request};
    int status = prepare(&j, report);
    if (status == LB_OK)
        status = count_until_sure(&j, rows, report);
    lb_meter_show(&request->meter, -1);
    LB_TRY(status);

    double worst = 0;
    for (const lb_census_row *row = rows; row < rows + request->gmu_count; row++)
        worst = fmax(worst, fmax(row->bursts_err / row->bursts, fmax(row->bursters_err / row->bursters,
                                                                     row->repeaters_err / row->repeaters)));
    if (worst > j.request.tolerance)
        lb_notice(report, "warning: the tolerance is out of reach; the errors are up to %.2g of their counts",
                  worst);
    return LB_OK;
}
