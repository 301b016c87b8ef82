#include "integral/points.h"

#include "loop/fourier.h"

/* A reach that holds every point, and stays finite. */
static const double WHOLE_SKY = 3;

/* The mean of exp(i angle t) over [0, 1], times cosh(lift), less 1, to full relative precision. */
static double complex step_excess(double angle, double lift) {
    double complex mean_excess = 0;
    double complex term = 1;

    if (angle >= 0.5) {
        mean_excess = lb_complex(sin(angle), 1 - cos(angle)) / angle - 1;
    } else {
        for (int p = 2; p < 18; p++) { /* the series has reached rounding by then */
            term = lb_times_i(term) * (angle / p);
            mean_excess += term;
        }
    }
    return mean_excess + 2 * lb_square(sinh(lift / 2)) * (1 + mean_excess);
}

bool lb_point_table_init(lb_point_table *table, const lb_curve *curve, const lb_kernels *kernels,
                         double least_mode, double mode, int values, lb_design design, double accuracy,
                         double growth) {
    *table = (lb_point_table){.curve = curve,
                              .kernels = kernels,
                              .mode = mode,
                              .least_mode = least_mode,
                              .values = values,
                              .design = design};
    table->rung = lb_curve_rung(curve, design.height);
    table->damping = M_PI * mode * design.height;
    table->gain = growth;
    table->width = 1 / sqrt(table->damping);
    table->stretch = expm1(table->rung.tangent_growth);

    /* The first bound of lb_rung is the better near k, and the second on the far side of the sky. */
    const double damped2 =
        ((accuracy + table->rung.tangent_growth) * (mode / least_mode) + growth) / table->damping;
    table->reach = sqrt(damped2 + 2 * table->rung.skew);
    if (damped2 <= 2)
        table->reach = lb_min(table->reach, sqrt(damped2) + table->rung.skew);
    table->reach = lb_min(table->reach, WHOLE_SKY);

    table->multiplier = malloc(curve->mover.count * sizeof *table->multiplier);
    table->chunk = calloc((size_t)design.points / LB_CHUNK + 1, sizeof(lb_point *));

    for (size_t n = 1; table->multiplier && n <= curve->mover.count; n++) {
        const double rate = LB_TAU * (double)n;
        const double lift = rate * design.height;
        table->multiplier[n - 1] = (lb_multiplier){
            lb_filter_lift((double)n, design.height),
            lb_times_i(step_excess(rate / (double)design.points, lift)) * rate, cosh(lift), sinh(lift)};
    }

    return table->multiplier && table->chunk;
}

void lb_point_table_forget(lb_point_table *table) {
    for (size_t i = 0; i < table->built.count; i++) {
        free(table->chunk[table->built.item[i]]);
        table->chunk[table->built.item[i]] = NULL;
    }
    table->built.count = 0;
}

void lb_point_table_free(lb_point_table *table) {
    lb_point_table_forget(table);
    free(table->built.item);
    free(table->chunk);
    free(table->multiplier);
    *table = (lb_point_table){0};
}

static void make_point(const lb_point_table *table, int64_t j, const lb_lanes sum[LB_SERIES], int lane,
                       lb_point *point) {
    const int64_t points = table->design.points;
    const double step = 1 / (double)points;
    const lb_vec a_re = lb_add(table->curve->mover.mean, lb_lane(&sum[LB_POSITION_RE], lane));
    const lb_vec a_im = lb_lane(&sum[LB_POSITION_IM], lane);
    const lb_vec t_re = lb_lane(&sum[LB_VELOCITY_RE], lane);
    const lb_vec t_im = lb_lane(&sum[LB_VELOCITY_IM], lane);

    point->tangent = lb_unit(lb_lane(&sum[LB_TANGENT], lane));
    point->gain = lb_scale(2 * table->damping * M_LOG2E, lb_lane(&sum[LB_LIFT], lane));
    point->lag = lb_scale(table->mode * step, lb_lane(&sum[LB_LAG], lane));
    point->position = lb_scale(table->mode, a_re);
    point->turns = (double)((int64_t)table->mode % points * j % points) / (double)points;
    point->z = (double)j / (double)points;

    double complex velocity[3];
    for (int i = 0; i < 3; i++) {
        point->lifted[i] = lb_complex(lb_component(a_re, i), lb_component(a_im, i));
        velocity[i] = step * lb_complex(lb_component(t_re, i), lb_component(t_im, i));
    }
    lb_prefactors(point->lifted, velocity, table->values, point->value);
}

/* LB_LANES points, from the first on. */
static void compute_points(const lb_point_table *table, int64_t first, lb_point *point) {
    const int64_t points = table->design.points;
    double cosine[LB_LANES];
    double sine[LB_LANES];
    for (int lane = 0; lane < LB_LANES; lane++) {
        const int64_t j = first + lane;
        const double complex turn = lb_turn((double)(2 * j > points ? j - points : j) / (double)points);
        cosine[lane] = creal(turn);
        sine[lane] = cimag(turn);
    }

    lb_lanes sum[LB_SERIES];
    table->kernels->series(&table->curve->mover, table->multiplier, cosine, sine, sum);
    for (int lane = 0; lane < LB_LANES; lane++)
        make_point(table, first + lane, sum, lane, &point[lane]);
}

const lb_point *lb_point_table_build(lb_point_table *table, size_t index) {
    lb_point *chunk = malloc(LB_CHUNK * sizeof *chunk);
    if (!chunk || !LB_PUSH(&table->built, index / LB_CHUNK)) {
        free(chunk);
        return NULL;
    }

    for (size_t i = 0; i < LB_CHUNK; i += LB_LANES)
        compute_points(table, (int64_t)(index / LB_CHUNK * LB_CHUNK + i), &chunk[i]);
    table->chunk[index / LB_CHUNK] = chunk;
    return chunk + index % LB_CHUNK;
}
