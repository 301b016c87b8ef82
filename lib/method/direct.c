/* The plain trapezoid rule on the real axis (the paper's Section III A). It shares no kernel with
 * `auto`, so that each checks the other. */
#include "integral/design.h"
#include "loop/fourier.h"
#include "method/method.h"

/* The aliases are exp(-ACCURACY), which is below rounding. */
static const double ACCURACY = 38;

typedef struct {
    double along, value[LB_ALL_VALUES];
} sample;

static void tabulate(const lb_mover *mover, lb_vec k, int64_t j, int64_t points, sample *s) {
    lb_vec jet[2];
    lb_fourier_jet(mover, (double)(2 * j > points ? j - points : j) / (double)points, 1, jet);
    s->along = lb_dot(k, jet[0]);
    lb_real_prefactors(jet[0], lb_scale(1 / (double)points, jet[1]), s->value);
}

static void add_samples(const sample *samples, int64_t first, int64_t count, int64_t points, double mode,
                        int values, lb_integral *out) {
    double complex sum[LB_ALL_VALUES] = {0};
    const int64_t stride = (int64_t)mode % points;
    int64_t place = stride * first % points; /* m z, exactly, in units of the step */

    for (const sample *s = samples; s < samples + count; s++) {
        const double complex weight = lb_turn((double)place / (double)points - mode * s->along);
        for (int i = 0; i < values; i++)
            sum[i] += weight * s->value[i];

        place += stride;
        if (place >= points)
            place -= points;
    }

    for (int i = 0; i < values; i++)
        out->value[i] += sum[i];
}

static void set_errors(const lb_mover *mover, double mode, int64_t points, lb_integral *out) {
    const double phase_error = lb_phase_error(mover, mode);
    out->err_across = 2 * exp(-ACCURACY) + 8 * DBL_EPSILON + 3 * phase_error / sqrt((double)points);
    out->err = out->err_across + 2 * phase_error * lb_length(out->value);
    out->method = LB_DIRECT;
}

void lb_direct_at(const lb_curve *curve, lb_vec k, double mode, int values, lb_integral *out) {
    enum { FEW = 256 };
    const int64_t points = lb_design_real(curve, mode, ACCURACY);
    sample samples[FEW];

    for (int64_t first = 0; first < points; first += FEW) {
        const int64_t count = points - first < FEW ? points - first : FEW;
        for (int64_t j = 0; j < count; j++)
            tabulate(&curve->mover, k, first + j, points, &samples[j]);
        add_samples(samples, first, count, points, mode, values, out);
    }

    set_errors(&curve->mover, mode, points, out);
}

int lb_run_direct(const lb_task *task, lb_report *report) {
    if (task->top_mode > LB_DIRECT_MAX_MODE)
        return LB_REFUSE(report, "method direct takes 2m points, and stops at m = 10^8; use --method auto");
    for (size_t i = 0; i < task->count; i++)
        lb_direct_at(task->curve, task->k, task->modes[i], task->values, &task->out[i]);
    return LB_OK;
}
