/* Laplace's method to second order (the paper's Section III D and Appendix C), for integrands
 * g exp(-m F) with F = -2 pi i phase. */
#include "loop/fourier.h"
#include "method/method.h"

/* Appendix C's a and b, multiplied through by g, which can be 0, and with the term in F6 that it lacks. */
static void expand_value(const double complex f[7], const double complex g[5], double complex term[3]) {
    const double complex u = 1 / f[2];
    const double complex f3 = f[3] * u;
    const double complex f4 = f[4] * u;
    const double complex f5 = f[5] * u;
    const double complex f6 = f[6] * u;
    const double complex q = f3 * f3;

    term[0] = g[0];
    term[1] = u * (g[0] * (5 * q / 24 - f4 / 8) - f3 * g[1] / 2 + g[2] / 2);
    term[2] =
        u * u *
        (g[0] * (385 * q * q / 1152 + 35 * f4 * f4 / 384 + 7 * f3 * f5 / 48 - 35 * q * f4 / 64 - f6 / 48) +
         g[1] * (35 * f3 * f4 / 48 - f5 / 8 - 35 * q * f3 / 48) + g[2] * (35 * q / 48 - 5 * f4 / 16) -
         5 * f3 * g[3] / 12 + g[4] / 8);
}

/* The derivatives of value i's prefactor: a' for I, and a'_row a_column for M, by Leibniz's rule. */
static void prefactor_jet(double complex a[6][3], int i, double complex g[5]) {
    static const double binomial[5][5] = {{1}, {1, 1}, {1, 2, 1}, {1, 3, 3, 1}, {1, 4, 6, 4, 1}};

    for (int p = 0; p < 5; p++) {
        if (i < LB_I_VALUES) {
            g[p] = a[p + 1][i];
            continue;
        }

        for (int r = 0; r <= p; r++)
            g[p] += binomial[p][r] * a[r + 1][i / 3 - 1] * a[p - r][i % 3];
    }
}

static lb_expansion expand(const lb_path *path, const lb_saddle_pass *crossing) {

    const double complex z = path->saddles.item[crossing->saddle].z;
    double complex f[7];
    double complex a[6][3];

    lb_path_phase(path, z, 6, f);
    for (int p = 0; p < 7; p++)
        f[p] = lb_times_i(f[p]) * -LB_TAU;

    lb_fourier_complex_jet(path->mover, z, 5, a);
    double complex width = csqrt(LB_TAU / f[2]); /* its sign is that of the way the path leaves */
    if (creal(conj(width) * (path->vertices.item[path->legs.item[crossing->out].first + 1] - z)) < 0)
        width = -width;

    lb_expansion e = {.x = creal(z)};
    double slope;
    lb_path_anchor(path, e.x, 1, &slope);
    e.rise = lb_path_rise(path, lb_turn(e.x), slope, lb_complex(0, cimag(z)));

    for (int i = 0; i < LB_ALL_VALUES; i++) {
        double complex g[5] = {0};
        double complex term[3];
        prefactor_jet(a, i, g);

        expand_value(f, g, term);
        for (int order = 0; order < 3; order++)
            e.term[order][i] = width * term[order];
    }

    return e;
}

bool lb_expansions_find(const lb_path *path, lb_expansions *expansions) {
    expansions->count = 0;
    for (size_t c = 0; c < path->crossings.count; c++) {
        if (path->saddles.item[path->crossings.item[c].saddle].merged) {
            expansions->count = 0;
            return true;
        }
        if (!LB_PUSH(expansions, expand(path, &path->crossings.item[c])))
            return false;
    }

    return true;
}

void lb_asymptotic_at(const lb_path *path, const lb_expansions *expansions, double mode, int order,
                      int values, lb_integral *out) {
    for (const lb_expansion *e = expansions->item; e < expansions->item + expansions->count; e++) {
        double slope;
        double complex factor =
            lb_path_anchor(path, e->x, mode, &slope) * cexp(LB_TAU * mode * lb_times_i(e->rise)) / sqrt(mode);
        for (int p = 0; p <= order; p++, factor /= mode)
            for (int i = 0; i < values; i++)
                out->value[i] += factor * e->term[p][i];
    }

    out->method = LB_ASYMPTOTIC;
    out->flag = mode < lb_m_cross(expansions) ? LB_FLAG_EARLY : LB_FLAG_OK;
}

double lb_m_cross(const lb_expansions *expansions) {
    if (expansions->count == 0)
        return INFINITY;

    const lb_expansion *highest = expansions->item;
    for (const lb_expansion *e = highest + 1; e < expansions->item + expansions->count; e++)
        if (cimag(e->rise) < cimag(highest->rise))
            highest = e;

    /* Where the second-order correction falls below the first. */
    return lb_length(highest->term[2]) / (lb_length(highest->term[1]) + LB_TINY);
}

int lb_run_asymptotic(const lb_task *task, lb_report *report) {
    lb_scratch *scratch = task->scratch;
    LB_OWNED lb_expansions expansions = {0};
    LB_TRY(lb_path_find(&scratch->path, &task->curve->mover, task->k, report));
    if (!lb_expansions_find(&scratch->path, &expansions))
        return LB_NO_MEMORY(report);

    if (expansions.count == 0)
        LB_TRY(lb_run_multipoint(task, report));
    for (size_t i = 0; i < task->count; i++)
        if (expansions.count)
            lb_asymptotic_at(&scratch->path, &expansions, task->modes[i], task->options->order, task->values,
                             &task->out[i]);
        else
            task->out[i].flag = LB_FLAG_MERGED;

    return LB_OK;
}
