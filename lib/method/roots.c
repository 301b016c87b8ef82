/* Aberth's iteration, started from the Newton polygon (Bini 1996), so that roots of very different
 * sizes are all found to rounding. */
#include "method/roots.h"

#include "base/vec.h"

/* Each circle of starting points is turned by these shares of a turn. Any will do that match no symmetry. */
static const double TURN_FOR_A_CIRCLE = 0.37;
static const double FIRST_TURN = 0.11;
/* Simple roots settle in about ten passes, and multiple ones in under a hundred. */
enum { MOST_PASSES = 400 };

static void start(const double complex *c, size_t degree, double complex *root) {
    for (size_t from = 0, to; from < degree; from = to) {
        double steepest = -INFINITY;
        to = degree;
        for (size_t i = degree; i > from; i--) {
            const double slope =
                c[i] == 0 ? -INFINITY : log(lb_abs2(c[i]) / lb_abs2(c[from])) / (double)(2 * (i - from));
            if (slope > steepest) {
                steepest = slope;
                to = i;
            }
        }

        for (size_t i = from; i < to; i++)
            root[i] = exp(-steepest) * lb_turn((double)(i - from) / (double)(to - from) +
                                               TURN_FOR_A_CIRCLE * (double)from + FIRST_TURN);
    }
}

/* p'(w) / p(w); false if p(w) is 0 to rounding. Outside the unit circle the reversed polynomial is used. */
static bool log_slope(const double complex *c, size_t degree, double complex w, double complex *ratio) {
    const bool outside = lb_abs2(w) > 1;
    const double complex x = outside ? 1 / w : w;
    const double size = sqrt(lb_abs2(x));
    double complex value = 0;
    double complex slope = 0;
    double noise = 0;

    for (size_t i = 0; i <= degree; i++) {
        const double complex term = c[outside ? i : degree - i];
        slope = slope * x + value;
        value = value * x + term;
        noise =
            noise * size + fabs(creal(value)) + fabs(cimag(value)) + fabs(creal(term)) + fabs(cimag(term));
    }

    if (fabs(creal(value)) + fabs(cimag(value)) <= 2 * DBL_EPSILON * noise)
        return false;

    *ratio = outside ? x * ((double)degree - x * slope / value) : slope / value;
    return true;
}

bool lb_polynomial_roots(const double complex *coefficient, size_t degree, double complex *root,
                         bool *settled) {
    start(coefficient, degree, root);
    for (size_t i = 0; i < degree; i++)
        settled[i] = false;

    size_t open = degree;
    for (int pass = 0; open && pass < MOST_PASSES; pass++)
        for (size_t i = 0; i < degree; i++) {
            double complex ratio;
            if (settled[i])
                continue;
            if (!log_slope(coefficient, degree, root[i], &ratio)) {
                settled[i] = true;
                open--;
                continue;
            }
            for (size_t j = 0; j < degree; j++)
                if (j != i)
                    ratio -= conj(root[i] - root[j]) / lb_abs2(root[i] - root[j]);
            root[i] -= 1 / ratio;
        }

    return open == 0;
}
