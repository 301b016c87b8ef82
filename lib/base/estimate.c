#include "base/estimate.h"

/* Below this size the scatter is measured in units of the first part. */
static const double FAINT = 1e-60;

static void add_scatter(lb_estimate *estimate, const lb_rates *shares, size_t count, const lb_rates *part,
                        lb_quantity quantity) {
    const double n = (double)count;
    const lb_vec mean = lb_scale(1 / n, lb_rates_vector(part, quantity));
    double variance = 0;

    for (size_t r = 0; r < count; r++) {
        const lb_vec offset = lb_sub(lb_rates_vector(&shares[r], quantity), mean);
        const double d[3] = {offset.x / estimate->unit, offset.y / estimate->unit, offset.z / estimate->unit};
        for (int i = 0; i < 3; i++) {
            variance += n / (n - 1) * d[i] * d[i];
            for (int j = 0; j < 3; j++)
                estimate->covariance[quantity][i][j] += n / (n - 1) * d[i] * d[j];
        }
    }

    estimate->uncertainty[quantity] += variance * variance / (n - 1);
}

void lb_estimate_add(lb_estimate *estimate, const lb_rates *shares, size_t count) {
    lb_rates part = {0};
    for (size_t r = 0; r < count; r++)
        lb_rates_add(&part, 1, &shares[r]);
    lb_rates_add(&estimate->sum, 1, &part);

    if (count < 2 || part.power == 0)
        return;

    /* Parts come in the order of their modes, so a later one is never far brighter than a faint first. */
    if (estimate->unit == 0)
        estimate->unit = fabs(part.power) < FAINT ? fabs(part.power) / FAINT : 1;
    for (lb_quantity quantity = 0; quantity < LB_QUANTITIES; quantity++)
        add_scatter(estimate, shares, count, &part, quantity);
}

static double trace(const double matrix[3][3]) {
    return matrix[0][0] + matrix[1][1] + matrix[2][2];
}

double lb_estimate_variance(const lb_estimate *estimate, lb_quantity quantity) {
    return trace(estimate->covariance[quantity]) * lb_square(estimate->unit);
}

/* Fisher's series (Abramowitz and Stegun 26.7.5), good to 1% from 7 degrees of freedom. GSL's quantile is
 * too slow to take in every pixel. */
double lb_student_factor(double freedom) {
    const double z = LB_STANDARD_DEVIATIONS;
    const double q = z * z;
    const double first = (q + 1) / 4;
    const double second = (5 * q * q + 16 * q + 3) / 96;
    const double third = (3 * q * q * q + 19 * q * q + 17 * q - 15) / 384;
    return z * (1 + (first + (second + third / freedom) / freedom) / freedom);
}

lb_rates lb_estimate_result(const lb_estimate *estimate) {
    lb_rates result = estimate->sum;

    for (lb_quantity quantity = 0; quantity < LB_QUANTITIES; quantity++) {
        const double variance = trace(estimate->covariance[quantity]);
        if (!(estimate->uncertainty[quantity] > 0))
            continue;

        /* The matrix's norm bounds the variance along any one axis. */
        double norm2 = 0;
        for (int i = 0; i < 3; i++)
            for (int j = 0; j < 3; j++)
                norm2 += lb_square(estimate->covariance[quantity][i][j]);

        const double freedom = variance * variance / estimate->uncertainty[quantity];
        const double error = sqrt(variance) + (lb_student_factor(freedom) - 1) * sqrt(sqrt(norm2));
        lb_rates_add_error(&result, quantity, estimate->unit * error);
    }
    return result;
}
