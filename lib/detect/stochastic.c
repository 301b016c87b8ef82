#include "detect/stochastic.h"

#include "base/gauss.h"
#include "cosmos/many_lives.h"

/* The integral takes two Gauss points in each stretch of ln f this wide, and between each two of the curve's
 * rows. That is good to 1e-6 for slopes up to the steepest below. */
static const double WIDEST_STRETCH = 0.005;

/* Power laws between this many frequencies in a decade follow a background to INTERPOLATION_ERROR. */
static const double POINTS_IN_A_DECADE = 40;
static const double INTERPOLATION_ERROR = 2e-4;

/* The envelope's slopes run from minus this to this, in steps of SLOPE_STEP. */
static const double STEEPEST_SLOPE = 20;
static const double SLOPE_STEP = 0.1;

/* The least tension is bracketed between decades, and then between this many parts of one. A line in the
 * logarithms across such a part is good to 0.1%. */
enum { DECADES_OF_TENSION = 27, PARTS_OF_A_DECADE = 16 };
static const double LEAST_TENSION = 1e-30;

/* Nodes whose values are the weights in rho^2 = the sum of weight (Omega h^2)^2. False: out of memory. */
static bool lay_nodes(const lb_observation *o, lb_frequency_curve *nodes) {
    double node[2];
    double weight[2];
    lb_gauss_rule(2, node, weight);

    const lb_frequency_curve *curve = &o->detector->noise;
    for (const lb_curve_point *row = curve->item; row + 1 < curve->item + curve->count; row++) {
        const double span = log(row[1].frequency / row->frequency);
        const int stretches = (int)ceil(span / WIDEST_STRETCH);
        for (int i = 0; i < 2 * stretches; i++) {
            const int stretch = i / 2;
            const double f = row->frequency * exp(span * (stretch + node[i % 2]) / stretches);
            const double omega_of_noise =
                lb_frequency_curve_at(curve, f, INFINITY) / lb_noise_of_unit_omega(f);
            const double df = f * span * weight[i % 2] / stretches;
            if (!LB_PUSH(nodes, ((lb_curve_point){f, (o->pair ? 2 : 1) * o->duration * df /
                                                         lb_square(omega_of_noise)})))
                return false;
        }
    }
    return true;
}

typedef struct {
    const lb_population *population;
    lb_network network;
    lb_frequency_curve nodes;
    lb_doubles frequency;
    int threads;
} job;

static void job_free(job *j) {
    lb_network_free(&j->network);
    free(j->nodes.item);
    free(j->frequency.item);
}

static double snr_of(const job *j, const lb_population_value *values, double errors,
                     lb_frequency_curve *omega_h2) {
    for (size_t f = 0; f < j->frequency.count; f++)
        omega_h2->item[f] = (lb_curve_point){j->frequency.item[f], values[f].value.omega_h2 +
                                                                       errors * values[f].value.omega_h2_err};

    double sum = 0;
    for (const lb_curve_point *node = j->nodes.item; node < j->nodes.item + j->nodes.count; node++)
        sum += node->value * lb_square(lb_frequency_curve_at(omega_h2, node->frequency, 0));
    return sqrt(sum);
}

static int hear_tensions(const job *j, const double *gmu, size_t count, lb_snr_value *values,
                         lb_report *report) {
    const size_t points = j->frequency.count;
    LB_OWNED lb_population_value *omega = calloc(count * points + 1, sizeof *omega);
    LB_OWNED lb_frequency_curve curve = {calloc(points, sizeof(lb_curve_point)), points};
    if (!omega || !curve.item)
        return LB_NO_MEMORY(report);

    const lb_background_grid grid = {gmu, j->frequency.item, count, points};
    LB_TRY(lb_background_of_population(j->population, &j->network, &grid, LB_SIGMAS_OF_A_SAMPLE, j->threads,
                                       omega, report));
    for (size_t g = 0; g < count; g++) {
        const double snr = snr_of(j, omega + g * points, 0, &curve);
        values[g] =
            (lb_snr_value){snr, snr_of(j, omega + g * points, 1, &curve) - snr + INTERPOLATION_ERROR * snr};
    }
    return LB_OK;
}

/* Of `steps` + 1 tensions from *low on, each `factor` above the last, finds the first two that bracket the
 * threshold. It sets *low to the lower, and *root to a guess between them. */
static int bracket(const job *j, double threshold, size_t steps, double factor, double *low, double *root,
                   lb_report *report) {
    double gmu[DECADES_OF_TENSION + 1];
    lb_snr_value heard[DECADES_OF_TENSION + 1];
    for (size_t i = 0; i <= steps; i++)
        gmu[i] = lb_min(*low * pow(factor, (double)i), 1e-3);
    lb_report quiet = {0};
    const int status = hear_tensions(j, gmu, steps + 1, heard, &quiet);
    if (status != LB_OK) {
        lb_describe(report, "%s", quiet.message);
        return status;
    }

    size_t loud = 0;
    while (loud <= steps && heard[loud].snr < threshold)
        loud++;
    *root = loud <= steps ? gmu[loud] : INFINITY;
    *low = loud > 0 && loud <= steps ? gmu[loud - 1] : *root;
    if (*low < *root && heard[loud - 1].snr > 0)
        *root = *low * pow(factor,
                           log(threshold / heard[loud - 1].snr) / log(heard[loud].snr / heard[loud - 1].snr));
    return LB_OK;
}

int lb_snr_of_background(const lb_population *population, const lb_observation *given, const double *gmu,
                         size_t count, int threads, lb_snr_value *values, double *least_tension,
                         lb_report *report) {
    lb_observation o;
    LB_SCOPED(job_free) job j = {population, .threads = threads};
    LB_TRY(lb_observation_settle(given, &o, report));
    LB_TRY(lb_network_init(&j.network, &o.network, report));

    const double low = lb_lowest_frequency(o.detector);
    const double high = lb_highest_frequency(o.detector);
    const int steps = (int)ceil(POINTS_IN_A_DECADE * log10(high / low));
    bool ok = lay_nodes(&o, &j.nodes);
    for (int i = 0; i <= steps; i++)
        ok = ok && LB_PUSH(&j.frequency, low * pow(high / low, (double)i / steps));
    LB_TRY(ok ? hear_tensions(&j, gmu, count, values, report) : LB_NO_MEMORY(report));
    if (!least_tension)
        return LB_OK;

    double quiet_tension = LEAST_TENSION;
    LB_TRY(bracket(&j, o.threshold, DECADES_OF_TENSION, 10, &quiet_tension, least_tension, report));
    if (quiet_tension == *least_tension)
        return LB_OK;
    return bracket(&j, o.threshold, PARTS_OF_A_DECADE + 1, pow(10, 1. / PARTS_OF_A_DECADE), &quiet_tension,
                   least_tension, report);
}

int lb_power_law_envelope(const lb_observation *given, const double *frequency, size_t count,
                          double *omega_h2, lb_report *report) {
    lb_observation o;
    LB_OWNED lb_frequency_curve nodes = {0};
    LB_TRY(lb_observation_settle(given, &o, report));
    if (!lay_nodes(&o, &nodes))
        return LB_NO_MEMORY(report);

    const double low = lb_lowest_frequency(o.detector);
    const double high = lb_highest_frequency(o.detector);
    for (size_t i = 0; i < count; i++)
        omega_h2[i] = frequency[i] >= low && frequency[i] <= high ? 0 : INFINITY;

    /* Each law is 1 at the end where it is greatest, so that none overflows. */
    for (int step = 0; step <= (int)rint(2 * STEEPEST_SLOPE / SLOPE_STEP); step++) {
        const double slope = step * SLOPE_STEP - STEEPEST_SLOPE;
        const double pivot = slope < 0 ? low : high;
        double sum = 0;
        for (const lb_curve_point *node = nodes.item; node < nodes.item + nodes.count; node++)
            sum += node->value * pow(node->frequency / pivot, 2 * slope);
        for (size_t i = 0; i < count && sum > 0; i++)
            omega_h2[i] = lb_max(omega_h2[i], o.threshold / sqrt(sum) * pow(frequency[i] / pivot, slope));
    }
    return LB_OK;
}
