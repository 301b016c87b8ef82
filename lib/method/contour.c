/* Exact integration along the steepest-descent path (the paper's Section III B), by Gauss-Legendre
 * panels. Sizes are kept relative to the highest saddle's until the end, so I is right down to underflow. */
#include "base/gauss.h"
#include "loop/fourier.h"
#include "method/method.h"

enum { NODES = 16 };
/* A panel spans at most this share of the top harmonic's period, over which the prefactors are polynomials.
 */
static const double LONGEST_PANEL = 0.2;
/* A leg takes tens of panels; one that takes this many is not descending. */
enum { MOST_PANELS = 5000 };
static const double NEGLIGIBLE = 40; /* e-foldings below the highest saddle */

typedef struct {
    const lb_path *path;
    double node[NODES], weight[NODES];
    double rate, depth; /* 2 pi m, and the highest saddle's Im phase */
    int values;
    /* The saddle in hand: the real point below it, and what is summed along its legs. */
    double x, slope, mass, noise;
    double complex turn, sum[LB_ALL_VALUES];
} descent;

static bool negligible(const descent *d, double depth, double height) {
    return d->rate * (depth - d->depth) >
           NEGLIGIBLE + 2 * LB_TAU * (double)d->path->mover->count * fabs(height);
}

/* A length over which each power of the exponent stays within what NODES points integrate to rounding. */
static double panel_length(const descent *d, const double complex jet[6]) {
    static const double allowed[6] = {0, 14, 6 * 2, 2.5 * 6, 1 * 24, 0.5 * 120};
    double length = LONGEST_PANEL / (double)d->path->mover->count;
    for (int p = 1; p < 6; p++)
        length = lb_min(length, pow(allowed[p] / (d->rate * cabs(jet[p]) + LB_TINY), 1.0 / p));
    return length;
}

/* `from` is counted from the real point d->x. */
static void add_panel(descent *d, double complex from, double complex span, double sign) {
    for (int n = 0; n < NODES; n++) {
        const double complex step = from + d->node[n] * span;
        const double complex rise = lb_path_rise(d->path, d->turn, d->slope, step);
        const double complex weight =
            sign * d->weight[n] * span * cexp(d->rate * (lb_times_i(rise) + d->depth));
        double complex jet[2][3];
        double complex value[LB_ALL_VALUES];

        lb_fourier_complex_jet(d->path->mover, d->x + step, 1, jet);
        lb_prefactors(jet[0], jet[1], d->values, value);
        for (int i = 0; i < d->values; i++)
            d->sum[i] += weight * value[i];

        const double size = sqrt(lb_abs2(weight)) * lb_length(jet[1]);
        d->mass += size;
        d->noise += size * d->rate * (sqrt(lb_abs2(rise)) + 4 * lb_abs2(step));
    }
}

static bool add_leg(descent *d, const lb_leg *leg, double sign) {
    const double complex *vertex = d->path->vertices.item + leg->first;
    int panels = 0;
    for (size_t v = 1; v < leg->count; v++) {
        const double complex start = vertex[v - 1] - d->x;
        const double complex side = vertex[v] - vertex[v - 1];
        for (double done = 0, share; done < 1; done += share) {
            double complex jet[6];
            lb_path_phase(d->path, d->x + start + done * side, 5, jet);
            if (negligible(d, cimag(jet[0]), cimag(start + done * side)))
                return true;
            if (++panels > MOST_PANELS)
                return false;

            share = lb_min(1 - done, panel_length(d, jet) / cabs(side));
            add_panel(d, start + done * side, share * side, sign);
        }
    }

    return true;
}

static bool descend(descent *d, double mode, lb_integral *out) {
    const lb_path *path = d->path;
    d->rate = LB_TAU * mode;

    const double scale = exp(-d->rate * d->depth);
    const double phase_error = lb_phase_error(path->mover, mode);
    double size = 0;
    double largest = 0;
    double mass = 0;
    double noise = 0;

    for (const lb_saddle_pass *c = path->crossings.item;
         scale > 0 && c < path->crossings.item + path->crossings.count; c++) {
        const lb_saddle *saddle = &path->saddles.item[c->saddle];
        d->x = creal(saddle->z);
        d->turn = lb_turn(d->x);
        d->mass = 0;
        d->noise = 0;

        for (int i = 0; i < d->values; i++)
            d->sum[i] = 0;
        const double complex anchor = lb_path_anchor(path, d->x, mode, &d->slope);
        if (!add_leg(d, &path->legs.item[c->in], -1) || !add_leg(d, &path->legs.item[c->out], 1))
            return false;

        for (int i = 0; i < d->values; i++)
            out->value[i] += anchor * d->sum[i] * scale;

        /* The rounding of k and a' shifts phase' by a share of their distance. */
        const double aim = 4 * d->rate * fabs(cimag(saddle->z)) * sqrt(2 * d->slope) *
                           (DBL_EPSILON + lb_speed_error(path->mover));
        const double across = lb_length_across(d->sum, path->k);
        const double drift = aim + 4 * DBL_EPSILON * d->noise / (d->mass + LB_TINY);

        size += across;
        largest = lb_max(largest, across);
        mass += d->mass * (1 + drift / (phase_error + LB_TINY));
        noise += (64 * DBL_EPSILON + lb_speed_error(path->mover)) * d->mass + 4 * drift * across;
    }

    out->err_across = scale * noise + 4 * DBL_TRUE_MIN;
    out->err_fringe = 2 * phase_error * scale * (size - largest);
    out->err = out->err_across + 2 * phase_error * scale * mass;
    return isfinite(out->err);
}

int lb_run_contour(const lb_task *task, lb_report *report) {
    lb_path *path = &task->scratch->path;
    LB_TRY(lb_path_find(path, &task->curve->mover, task->k, report));
    descent d = {.path = path, .depth = INFINITY, .values = task->values};
    lb_gauss_rule(NODES, d.node, d.weight);

    for (size_t c = 0; c < path->crossings.count; c++)
        d.depth = lb_min(d.depth, path->saddles.item[path->crossings.item[c].saddle].depth);
    for (size_t i = 0; i < task->count; i++) {
        lb_integral *out = &task->out[i];
        const bool done = descend(&d, task->modes[i], out);

        /* At modes up to the prefactors' top harmonic, the prefactors can outgrow the damping on the way to a
         * far saddle, or there is no saddle. The real axis is then the better path. */
        if (task->modes[i] <= 2 * (double)path->mover->count) {
            lb_integral real = {0};
            lb_direct_at(task->curve, task->k, task->modes[i], task->values, &real);
            real.method = out->method;
            if (!done || path->degree == 0 || real.err < out->err || d.depth > 1)
                *out = real;
        } else if (!done) {
            return LB_FAIL(report, "the integral along the path did not converge at m = %.0f",
                           task->modes[i]);
        }
    }

    return LB_OK;
}
