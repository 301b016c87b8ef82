/* h+ + i hx = 2 integral of (a-'.e) (a+'.e) / phase+' dz- along the curve phase- + phase+ = 2t. */
#include "flux/waveform.h"

#include "base/gauss.h"

enum { NODES = 12, MOST_BREAKS = 64 };

bool lb_waveform_init(lb_waveform *waveform, const lb_loop *loop, double theta, double phi,
                      double tolerance) {
    *waveform = (lb_waveform){.loop = loop, .frame = lb_frame_at(theta, phi), .tolerance = tolerance};
    for (int side = 0; side < 2 && lb_loop_is_smooth(loop); side++)
        if (!lb_centers_find(&loop->mover[side], waveform->frame.k, &waveform->centers[side]))
            return false;
    return true;
}

void lb_waveform_free(lb_waveform *waveform) {
    free(waveform->centers[0].item);
    free(waveform->centers[1].item);
}

static double complex across(const lb_waveform *w, lb_vec a) {
    return lb_complex(lb_dot(a, w->frame.u), lb_dot(a, w->frame.v));
}

/* Along a segment a'.e / phase' is constant, so the integral is a difference of the other mover's positions.
 */
static double complex kinked_strain(const lb_waveform *w, const lb_mover *kinked, const lb_mover *other,
                                    double phase) {
    const lb_vec k = w->frame.k;
    phase += lb_dot(k, kinked->segment[0].start);
    double z = lb_mover_unphase(other, k, phase, phase);
    lb_vec position, tangent;
    other->kind->at(other, z, &position, &tangent);
    double complex sum = 0;
    for (const lb_segment *s = kinked->segment; s < kinked->segment + kinked->count; s++) {
        const double slope = lb_distance2(k, s->tangent) / 2, other_slope = lb_distance2(k, tangent) / 2;
        const lb_vec before = position;
        z = lb_mover_unphase(other, k, phase -= s->length * slope, z);
        other->kind->at(other, z, &position, &tangent);
        if (slope > 1e-12)
            sum += across(w, s->tangent) / slope * across(w, lb_sub(before, position));
        else if (other_slope > 1e-12) /* the difference would be all rounding */
            sum += across(w, s->tangent) * s->length * across(w, tangent) / other_slope;
    }
    return 2 * sum;
}

/* For smooth movers the curve is followed in s = z- - z+. The integrand then has the sum of the two
 * slopes below it, and is bounded even towards a cusp. */
typedef struct {
    const lb_waveform *w;
    double phase, s, z; /* z is the last z- found */
    double node[NODES], weight[NODES], error;
    int panels;
} slice;

static double phase_excess(const void *context, double z, double *slope) {
    const slice *c = context;
    const lb_mover *mover = c->w->loop->mover;
    double other;
    const double sum = lb_mover_phase(mover, c->w->frame.k, z, slope) +
                       lb_mover_phase(mover + 1, c->w->frame.k, z - c->s, &other);
    *slope += other;
    return sum - c->phase;
}

static double complex integrand(slice *c, double s) {
    const lb_mover *mover = c->w->loop->mover;
    const lb_vec k = c->w->frame.k;
    const double middle = (c->phase + s + lb_dot(k, lb_add(mover[0].mean, mover[1].mean))) / 2,
                 reach = mover[0].radius + mover[1].radius;
    const double guess = c->z + (s - c->s) / 2;
    c->s = s;
    c->z = lb_solve_increasing(phase_excess, c, middle - reach, middle + reach, guess);
    lb_vec position, minus, plus;
    mover->kind->at(mover, c->z, &position, &minus);
    mover->kind->at(mover + 1, c->z - s, &position, &plus);
    return 4 * across(c->w, minus) * across(c->w, plus) /
           (lb_distance2(k, minus) + lb_distance2(k, plus) + 1e-300);
}

static double complex panel(slice *c, double from, double to) {
    double complex sum = 0;
    for (int i = 0; i < NODES; i++)
        sum += c->weight[i] * integrand(c, from + (to - from) * c->node[i]);
    return sum * (to - from);
}

static double complex refine(slice *c, double from, double to, double complex whole) {
    const double middle = (from + to) / 2;
    const double complex left = panel(c, from, middle), right = panel(c, middle, to);
    const double change = cabs(left + right - whole);
    if (change > c->w->tolerance / 200 && to - from > 1e-7 && c->panels++ < 20000)
        return refine(c, from, middle, left) + refine(c, middle, to, right);
    c->error += change;
    return left + right;
}

static int ascending(const void *left, const void *right) {
    const double *a = left, *b = right;
    return (*a > *b) - (*a < *b);
}

/* Panels end where the curve passes a centre close to k, so that no narrow feature is stepped over. */
static double complex smooth_strain(const lb_waveform *w, double phase, double *error) {
    double breaks[MOST_BREAKS + 1] = {-1, -0.5, 0, 0.5, 1};
    size_t count = 5;
    for (int side = 0; side < 2; side++)
        for (size_t i = 0; i < w->centers[side].count && count < MOST_BREAKS; i++) {
            const lb_center *center = &w->centers[side].item[i];
            if (center->phase[1] > 0.1)
                continue;
            const double other =
                lb_mover_unphase(&w->loop->mover[!side], w->frame.k, phase - center->phase[0], 0);
            breaks[count++] = remainder(side == LB_MINUS ? center->z - other : other - center->z, 2);
        }
    qsort(breaks, count, sizeof *breaks, ascending);
    slice c = {.w = w, .phase = phase};
    lb_gauss_rule(NODES, c.node, c.weight);
    double complex sum = 0;
    for (size_t i = 1; i < count; i++)
        if (breaks[i] > breaks[i - 1])
            sum += refine(&c, breaks[i - 1], breaks[i], panel(&c, breaks[i - 1], breaks[i]));
    *error += c.error;
    return sum;
}

/* How far the rounding of the time moves the strain. At a cusp, where h goes as |t|^(1/3), that is 1e-5. */
static double timing_error(const lb_waveform *w, double phase, double blur) {
    double error = 100 * blur;
    for (size_t i = 0; i < w->centers[0].count; i++)
        for (size_t j = 0; j < w->centers[1].count; j++) {
            const double *minus = w->centers[0].item[i].phase, *plus = w->centers[1].item[j].phase;
            const double delay =
                fabs(remainder(phase - minus[0] - plus[0], 1)) + pow(minus[1] + plus[1], 1.5) / 10;
            error = lb_max(error, 8 * blur / cbrt(lb_square(delay + blur)));
        }
    return error;
}

double complex lb_waveform_at(const lb_waveform *waveform, double time, double *error) {
    const lb_mover *mover = waveform->loop->mover;
    const double phase = remainder(2 * time, 1),
                 blur = DBL_EPSILON * (fabs(2 * time) + lb_loop_extent(waveform->loop));
    if (lb_loop_is_smooth(waveform->loop)) {
        *error = timing_error(waveform, phase, blur);
        return smooth_strain(waveform, phase, error);
    }
    const int kinked = lb_mover_is_smooth(mover) || (mover[1].segment && mover[1].count < mover[0].count);
    const double complex strain = kinked_strain(waveform, &mover[kinked], &mover[!kinked], phase);
    const double shift = 8 * blur * sqrt((double)mover[kinked].count);
    *error = 100 * shift +
             cabs(kinked_strain(waveform, &mover[kinked], &mover[!kinked], phase + shift) - strain) +
             cabs(kinked_strain(waveform, &mover[kinked], &mover[!kinked], phase - shift) - strain);
    return strain;
}
